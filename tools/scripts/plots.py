"""Draws the plots of the results page from `ntcq eval`, and prints each curve's values.

Usage: plots.py NTCQ FOLDER [NAME...]. With no names, it draws them all.
"""
import pathlib
import sys
import tempfile

import matplotlib.figure

import layer_plots
import paper_plots
import prediction_plots
import standards_plots
from plotting import DATA, Ntcq

PLOTS = {plot.__name__: plot for plot in (
    prediction_plots.prediction, prediction_plots.report_period,
    prediction_plots.predicted_sum_rate, layer_plots.layer_rates,
    standards_plots.nr_codebooks, standards_plots.wifi_angles, paper_plots.real_traces,
    paper_plots.search_size, paper_plots.bits_per_antenna, paper_plots.frame_index,
    paper_plots.delay, paper_plots.dominant_eigenvalue, paper_plots.packet_loss,
    paper_plots.sum_rate)}
NEED_DATA = "wifi_angles", "real_traces"


def main(program: str, folder: str, *names: str) -> None:
    pathlib.Path(folder).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in names or PLOTS:
            if name in NEED_DATA and not DATA.is_dir():
                print(f"{name}: skipped, as {DATA} is absent")
                continue
            print(name, flush=True)
            figure = matplotlib.figure.Figure(figsize=(10, 4), layout="constrained")
            PLOTS[name](Ntcq(program, scratch), figure)
            if not figure.legends:
                figure.axes[-1].legend(*figure.axes[0].get_legend_handles_labels(), frameon=False,
                                       loc="center left", bbox_to_anchor=(1, 0.5))
            figure.savefig(f"{folder}/{name}.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(PLOTS):
        sys.exit(f"{__doc__}The names are: {' '.join(PLOTS)}")
    main(*sys.argv[1:])
