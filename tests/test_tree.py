"""The source tree's dependencies point one way."""
import graphlib
import pathlib
import re

import pytest

from programs import ROOT

SEARCHED = [ROOT / folder for folder in ("common", "common/codec", "common/codec/include", "tools")]


def includes():
    """Pairs of a file and one of the project's headers that it includes."""
    for folder in "common", "tools", "ue_agent", "bs_agent":
        for path in (ROOT / folder).rglob("*.[ch]"):
            for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
                places = [place / name for place in (path.parent, *SEARCHED)]
                if not name.endswith(".pb-c.h"):
                    header = next(place for place in places if place.exists())
                    yield path.relative_to(ROOT), header.relative_to(ROOT)


def sort(pairs):
    """It fails on a circle, and names it."""
    sorter = graphlib.TopologicalSorter()
    for user, used in pairs:
        if user != used:
            sorter.add(user, used)
    return list(sorter.static_order())


def test_there_is_no_circle_between_folders():
    assert len(sort((path.parent, header.parent) for path, header in includes())) > 20


@pytest.mark.parametrize("folder", ["common/codec", "common/io"])
def test_there_is_no_circle_between_the_modules_of(folder):
    assert len(sort((path.with_suffix(""), header.with_suffix("")) for path, header in includes()
                    if path.is_relative_to(folder))) > 20


def test_what_python_links_touches_no_socket_file_clock_or_thread():
    folders = {pathlib.Path("common", name) for name in (
        "advice", "array", "base", "baselines", "encoding", "eval", "frame", "measures",
        "precoding", "settings", "sim", "timeline")}
    used = {header.parent for path, header in includes() if path.parent in folders}
    assert used <= {*folders, pathlib.Path("common/codec/include")}
    named = {name for folder in folders for path in (ROOT / folder).glob("*.[ch]")
             for name in re.findall(r"^#include <(.+)\.h>", path.read_text(), re.M)}
    assert {"math"} < named <= {
        "complex", "ctype", "endian", "errno", "float", "inttypes", "limits", "math", "stdarg",
        "stdbool", "stddef", "stdint", "stdio", "stdlib", "string", "strings"}


def test_the_adaptive_format_knows_nothing_of_the_search():
    used = {header for path, header in includes() if path.parent.match("adaptive/format")}
    assert pathlib.Path("common/codec/trellis/trained.h") in used
    assert not [header for header in used if "search" in str(header)]
