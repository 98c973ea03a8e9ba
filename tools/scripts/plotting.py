"""What the plots share: running the product, and drawing curves."""
import json
import pathlib
import subprocess
import sys
from typing import Any, Sequence

Axes = Any
Result = dict[str, Any]

FRAMES = 20000
DATA = pathlib.Path(__file__).resolve().parents[3] / "shared" / "data" / "channels"


class Ntcq:
    """The product, with one trace at a time in a scratch folder."""

    def __init__(self, program: str, folder: str) -> None:
        self.program, self.folder = program, folder
        self.trace = f"{folder}/trace.npy"
        self.covariance = f"{folder}/R.npy"

    def run(self, *words: object) -> bytes:
        result = subprocess.run([self.program, *map(str, words)], capture_output=True)
        if result.returncode != 0:
            sys.exit(result.stderr.decode())
        return result.stdout

    def generate(self, model: str, antennas: int, *options: object, frames: int = FRAMES) -> None:
        self.run("gen", "--model", model, "--antennas", antennas, "--frames", frames,
                 "-o", self.trace, *options)

    def evaluate(self, bits: float, *options: object) -> Result:
        result: Result = json.loads(
            self.run("eval", "-i", self.trace, "--json", "--bits", bits, *options))
        return result

    def gain(self, bits: int, *options: object) -> float:
        return float(self.evaluate(bits, *options)["gain_db"])


def panels(figure: Any, titles: Sequence[str], x_label: str) -> list[Axes]:
    row = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for axes, title in zip(row, titles):
        axes.set(title=title, xlabel=x_label)
        axes.grid(alpha=0.3)
    row[0].set_ylabel("beamforming gain (dB)")
    return row


def curve(axes: Axes, x: Sequence[float], y: Sequence[float], style: str, label: str,
          colour: str) -> None:
    axes.plot(x, y, style, label=label, color=colour, markersize=4, linewidth=1.3)
    print(f"  {axes.get_title()}, {label}:", *(f"{value:.3f}" for value in y))
