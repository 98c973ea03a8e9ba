#!/usr/bin/env bash
# Makes a manual page from the --help of each program and subcommand.
# Usage: manual-pages.sh FOLDER_OF_PROGRAMS FOLDER_FOR_PAGES
set -euo pipefail

programs=$1 pages=$2
mkdir -p "$pages"

# Arguments: the page's name, its line under NAME, the program, and any subcommand.
make_page() {
    help2man --no-info --help-option "${4:-} --help" --include /dev/stdin "$programs/$3" <<END |
[NAME]
$1 \\- $2
[EXIT STATUS]
0 when done, 1 after a failure while running, and 2 for bad usage or input.
[FILES]
The services ntcq-bs@NAME and ntcq-ue@NAME read /etc/ntcq/bs-NAME.conf and bs-NAME.keys,
or ue-NAME.conf and ue-NAME.key.
[SEE ALSO]
.BR ntcq (1),
.BR ntcq-ue (1),
.BR ntcq-bs (1),
and the manual in /usr/share/doc/ntcq or /usr/local/share/doc/ntcq.
END
        gzip -9n >"$pages/$1.1.gz"
}

"$programs/ntcq" --help | sed -n '/^Commands:/,/^$/s/^  //p' | while read -r command summary; do
    make_page "ntcq-$command" "$summary" ntcq "$command"
done
make_page ntcq-ue "quantize channel estimates, and send them to a base station" ntcq-ue
make_page ntcq-bs "receive channel feedback, and put out beamformers" ntcq-bs
make_page ntcq-import "read tables and containers for the other programs" ntcq-import
make_page ntcq "tools for channel feedback by trellis-coded quantization" ntcq
