"""Changes each constant of the formats in turn, and checks that some vector then fails.

A whole number is raised by 1 and lowered by 1, and any other number grows by a sixteenth.
"""
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile

from archives import VECTORS, open_archive, replay_archive
from programs import ROOT
from schemas import load_schemas

MARK = re.compile(r"(?<!#define )\bFORMAT(_TABLE)?\(([^()]*)\)")
NUMBER = re.compile(r"(?<![\w.])-?\d[\w.]*(?:(?<=[ep])-\d+F?)?")
ENCODER_ONLY = re.compile(r"search|encode|kernel|trellis\.c")
COMPILER = "cc -std=c11 -O1 -ffp-contract=off -fno-math-errno -w -I . -I include".split()
COMPILER += ['-DNTCQ_VERSION="0"']


class Decoder:
    """replay.c on a copy of the codec. Only what decodes is built again after a change."""

    def __init__(self, folder):
        self.folder = shutil.copytree(ROOT / "common" / "codec", folder / "codec")
        shutil.copy(ROOT / "tests" / "codec" / "replay.c", self.folder)
        self.sources = [str(path.relative_to(self.folder)) for path in self.folder.rglob("*.c")
                        if not path.name.startswith("kernel_")]
        self.needs = {source: self.compile("-MM", source).split() for source in self.sources
                      if not ENCODER_ONLY.search(source)}
        self.stale = set(self.sources)

    def compile(self, *arguments):
        return subprocess.run([*COMPILER, *arguments], cwd=self.folder, check=True, text=True,
                              capture_output=True).stdout

    def write(self, name, text):
        (self.folder / name).write_text(text)
        self.stale |= {source for source, needs in self.needs.items() if name in needs}

    def build(self):
        """The vector kernels are left out, and never called."""
        for source in self.stale:
            self.compile("-c", source, "-o", source + ".o")
        self.stale.clear()
        self.compile(*(source + ".o" for source in self.sources), "-lm", "-static", "-o", "replay",
                     "-Wl,--unresolved-symbols=ignore-all")

    def decode(self, archive):
        try:
            return replay_archive([self.folder / "replay"], archive)
        except subprocess.SubprocessError:
            return None


def changes_of(number, line, is_in_table):
    if number == "0.00F":  # the prior's weight for a feature that its basis does not have
        return []
    if re.search(r"\.|p-?\d|e-?\d", number) and not re.fullmatch(r"0x[\da-f]+U", number):
        return [f"({number} * 1.0625F)"]
    if "STRANDS" in line:  # they fill whole vectors
        return [f"({number} * 2)", f"({number} / 2)"]
    return [f"({number} ^ 1)"] if is_in_table else [f"({number} + 1)", f"({number} - 1)"]


def mutants(text):
    """The line's number, the line, the new value, and the whole text with that."""
    for mark in MARK.finditer(text):
        for number in NUMBER.finditer(text, *mark.span(2)):
            index = text.count("\n", 0, number.start())
            line = text.splitlines()[index]
            for value in changes_of(number[0], line, mark[1]):
                yield index + 1, line, value, text[:number.start()] + value + text[number.end():]


def first_failure(decoder, cases):
    """It is moved to the front, as it is likely to catch the next change too."""
    for place, (name, archive, expected) in enumerate(cases):
        if decoder.decode(archive) != expected:
            cases.insert(0, cases.pop(place))
            return name
    return None


def main(folder, words):
    wire, decoder = load_schemas(), Decoder(folder)
    decoder.build()
    archives = {path.name: open_archive(path, wire) for path in sorted(VECTORS.glob("*.ntcq"))}
    cases = [(name, archive, decoder.decode(archive)) for name, archive in archives.items()]
    assert all(result[1] == archive.trailer.fingerprint for _, archive, result in cases)

    failures = []
    for path in sorted(decoder.folder.rglob("*.[ch]")):
        name, text = str(path.relative_to(decoder.folder)), path.read_text()
        for line_number, line, value, changed in mutants(text):
            if words and not any(word in name or word in line for word in words):
                continue
            decoder.write(name, changed)
            try:
                decoder.build()
                failures.append(first_failure(decoder, cases))
            except subprocess.CalledProcessError as error:
                if "static assertion" not in error.stderr:
                    raise
                failures.append("a static assertion")
            print(f"{name}:{line_number} {value}: {failures[-1] or 'SURVIVES'}", flush=True)
            decoder.write(name, text)
    print(f"{len(failures)} changes, of which {failures.count(None)} survived")
    return not failures or None in failures


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(pathlib.Path(scratch), sys.argv[1:]))
