"""The cycles that llvm-mca gives one stage of each search, on CPUs that need not be at hand.

Each kernel is compiled by gcc as for the library, and stepped through by qemu. The instructions of
one stage, with any inner loops written out, go to llvm-mca. It assumes that every load hits the
cache and waits for no store, and that every branch is predicted.

Usage: loops.py [SOURCE_TREE]
"""
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

INSTRUCTIONS = 5000  # a stage is repeated up to this many, which hides the pipeline's start
OLDEST_LLVM = 19  # 14 counts a 256-bit operation only once on Zen 1

KERNELS = [
    ("avx2", "x86_64", ["znver1", "znver3", "skylake"]),
    ("avx512", "x86_64", ["skylake-avx512", "znver4"]),
    ("neon", "aarch64", ["neoverse-n1"]),
]

# No branch within a stage depends on the data, so zeros will do.
DRIVER = """
#include <stdlib.h>
#include "trellis/search.h"

static _Alignas(64) int32_t points[256 << NTCQ_MAX_BITS], scratch[8 * 256];
static struct trial_group group;
static struct search search = {.trial_count = 1, .groups = &group, .scratch = scratch};

int main(int count, char **words)
{
    const int states = atoi(words[1]), bits = atoi(words[2]), is_sized = atoi(words[3]);
    struct stage stages[8];
    uint8_t path[8];

    search.bits = bits;
    search.antenna_count = search.stage_count = atoi(words[4]);
    for (int i = 0; i < 8; i++)
        stages[i] = (struct stage){(struct fixed *)points, bits, is_sized ? ALREADY_SIZED : 1};
    if (states == STATE_COUNT)
        search_KERNEL(&search, path);
    else
        trellis_KERNEL(&(struct trellis){.state_count = states, .stage_count = search.stage_count,
                                         .stages = stages, .trial = {search.samples, scratch}});
}
"""


class Case(NamedTuple):
    name: str
    states: int
    bits: int
    is_sized: bool


CASES = [
    *(Case("paper, a vector of trials", 8, bits, False) for bits in (1, 2, 3)),
    *(Case("adaptive", 64, bits, False) for bits in range(1, 7)),
    *(Case("trained", states, bits, True) for states in (16, 64, 256) for bits in (1, 2, 3, 4, 6)),
]


def run(*command: object, text: str = "") -> str:
    return subprocess.run([str(word) for word in command], input=text, text=True, check=True,
                          stdout=subprocess.PIPE).stdout


def find_mca() -> str:
    for version in range(40, OLDEST_LLVM - 1, -1):
        if shutil.which(f"llvm-mca-{version}"):
            return f"llvm-mca-{version}"
    sys.exit(f"loops.py needs llvm-mca-{OLDEST_LLVM} or later: see deploy/install-packages.sh")


def compile_kernel(root: Path, folder: Path, kernel: str, architecture: str) -> list[str]:
    """The lines of its assembly."""
    run("cmake", "-S", root, "-B", folder, "-DNTCQ_CODEC_ONLY=ON", "-DCMAKE_SYSTEM_NAME=Linux",
        f"-DCMAKE_SYSTEM_PROCESSOR={architecture}",
        f"-DCMAKE_C_COMPILER={architecture}-linux-gnu-gcc")
    words = next(shlex.split(entry["command"])
                 for entry in json.loads((folder / "compile_commands.json").read_text())
                 if entry["file"].endswith(f"kernel_{kernel}.c"))
    words[words.index("-o") + 1] = "-"
    return run(*words, "-S").splitlines()


class Program:
    """A kernel under the driver, with a symbol on each of its instructions."""

    def __init__(self, root: Path, folder: Path, kernel: str, architecture: str) -> None:
        self.architecture, self.path = architecture, folder / "driver"
        lines = compile_kernel(root, folder, kernel, architecture)
        marked = []
        for number, line in enumerate(lines):
            if re.match(r"\t[a-z]", line):
                # qemu has no AVX-512, and takes the same path without those instructions.
                is_wide = re.search(r"%(zmm|k\d|[xy]mm(1[6-9]|[23]\d))|vmovdq[au]\d|vpternlog|"
                                    r"vpbroadcast.\t%[er]", line)
                line = f"line_{number}: {'nop' if is_wide else line}"
            marked.append(line + "\n")
        (folder / "kernel.s").write_text("".join(marked))
        (folder / "driver.c").write_text(DRIVER.replace("KERNEL", kernel))
        run(f"{architecture}-linux-gnu-gcc", "-static", "-I", root / "common/codec", "-I",
            root / "common/codec/include", folder / "driver.c", folder / "kernel.s",
            "-o", self.path)
        symbols = re.findall(r"(\w+) t line_(\d+)", run(f"{architecture}-linux-gnu-nm", self.path))
        self.instructions = {int(address, 16): lines[int(number)] for address, number in symbols}

    def trace(self, case: Case, stage_count: int) -> list[int]:
        """The addresses that the kernel runs through."""
        qemu, log = f"qemu-{self.architecture}", self.path.with_suffix(".log")
        step = "-one-insn-per-tb" if "-one-insn-per-tb" in run(qemu, "-h") else "-singlestep"
        run(qemu, "-cpu", "max", step, "-d", "exec,nochain", "-D", log,
            "-dfilter", f"{min(self.instructions):#x}..{max(self.instructions):#x}",
            self.path, case.states, case.bits, int(case.is_sized), stage_count)
        addresses = (int(address, 16) for address in re.findall(r"\[\w+/(\w+)/", log.read_text()))
        return [address for address in addresses if address in self.instructions]

    def stage(self, case: Case) -> str:
        """Searches of 3 and 4 stages part at the branch that ends a stage."""
        short, long = self.trace(case, 3), self.trace(case, 4)
        end = next(i for i, (a, b) in enumerate(zip(short, long)) if a != b)
        start = max(i for i in range(end - 1) if long[i] == long[end - 1]) + 1
        return "".join(self.instructions[address] + "\n" for address in long[start:end])


def cycles(mca: str, architecture: str, cpu: str, stage: str) -> float:
    iterations = 1 + INSTRUCTIONS // stage.count("\n")
    report = run(mca, f"-mtriple={architecture}", f"-mcpu={cpu}", f"-iterations={iterations}",
                 "-all-views=false", "-summary-view", text=stage)
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / iterations


def main() -> None:
    root = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parents[2]).resolve()
    mca = find_mca()
    columns = {}
    for kernel, architecture, cpus in KERNELS:
        with tempfile.TemporaryDirectory() as folder:
            program = Program(root, Path(folder), kernel, architecture)
            stages = [program.stage(case) for case in CASES]
        for cpu in cpus:
            columns[cpu] = [cycles(mca, architecture, cpu, stage) for stage in stages]

    print(f"Cycles for one stage, by {mca}\n")
    print(f"{'search':25} states bits", *(f"{cpu:>7}" for cpu in columns))
    for row, case in enumerate(CASES):
        print(f"{case.name:25} {case.states:6} {case.bits:4}",
              *(f"{column[row]:{max(7, len(cpu))}.0f}" for cpu, column in columns.items()))


if __name__ == "__main__":
    main()
