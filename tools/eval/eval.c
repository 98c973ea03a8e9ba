/* ntcq eval: prints the gain and the bits that the feedback achieves on a trace. */
#include "commands.h"
#include "output.h"
#include "run.h"
#include "sweep.h"

static void print_results(const struct arguments *arguments, const struct results *results)
{
    if (arguments->wants_json) {
        json_object *object = results_as_json(results);

        print_json(object);
        json_object_put(object);
    } else if (arguments->wants_csv) {
        print_table(results,
                    (struct table_part){.is_csv = true, .has_header = true, .has_remarks = true});
    } else {
        print_text(results);
    }
}

void run_eval(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct results results;

    if (!parse_arguments(&arguments, argv, error))
        return;
    if (arguments.sweeps.count > 0) {
        run_sweep(&arguments, argv, error);
        return;
    }
    if (run_once(&arguments, &results, error))
        print_results(&arguments, &results);
    run_close(&arguments, &results);
}
