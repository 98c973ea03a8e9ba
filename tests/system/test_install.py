"""What is installed: the library, the pages, the units and the Debian package."""
import gzip
import os
import pathlib
import re
import subprocess

import pytest

from programs import BIN, ROOT

pytestmark = pytest.mark.deployment

PROJECT = """cmake_minimum_required(VERSION 3.18)
project(radio C)
{}
add_executable(radio {})
target_link_libraries(radio ntcq::ntcq m)
"""


def shell(line, **environment):
    result = subprocess.run(["bash", "-ec", line], env={**os.environ, **environment}, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert result.returncode == 0, result.stdout
    return result.stdout


def gain_in(text):
    return float(re.search(r"^128 bits keep (\S+) of the gain$", text, re.M)[1])


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    shell(f"cmake --install '{BIN.parent}' --prefix {folder}")
    return folder


def test_the_example_builds_with_pkg_config_and_with_find_package(prefix):
    source = prefix / "share/doc/ntcq/examples/round_trip.c"
    folder = next(prefix.rglob("libntcq.so")).parent
    assert gain_in(shell(f"cc {source} $(pkg-config --cflags --libs ntcq) -lm && ./a.out",
                         PKG_CONFIG_PATH=f"{folder}/pkgconfig", LD_LIBRARY_PATH=folder)) > 0.9
    pathlib.Path("CMakeLists.txt").write_text(
        PROJECT.format("find_package(ntcq 0.1 REQUIRED)", source))
    assert gain_in(
        shell(f"cmake -B b -DCMAKE_PREFIX_PATH={prefix}; cmake --build b; b/radio")) > 0.9
    shell(f"g++ -fsyntax-only -Wall -Wpedantic -Werror -x c++ {prefix}/include/ntcq.h")


def test_the_codec_builds_alone_inside_another_project():
    """Where pkg-config finds nothing, none of the daemons' libraries can be used."""
    pathlib.Path("CMakeLists.txt").write_text(
        PROJECT.format(f'set(NTCQ_CODEC_ONLY ON)\nadd_subdirectory("{ROOT}" ntcq)',
                       f'"{ROOT}/examples/round_trip.c"'))
    text = shell("cmake -B b; cmake --build b --parallel 2; b/radio", PKG_CONFIG_LIBDIR="/absent")
    assert gain_in(text) > 0.9


def test_the_library_exports_its_header_and_needs_only_libc_and_libm(prefix):
    library = next(prefix.rglob("libntcq.so"))
    declared = set(re.findall(r"\b(ntcq_\w+)\([^)]", (prefix / "include/ntcq.h").read_text()))
    assert set(re.findall(r" [^A] (\w+)", shell(f"nm -D --defined-only {library}"))) == declared
    names = re.findall(r"\[(\S+)\]", shell(f"readelf -d {library}"))
    assert set(names) == {"libntcq.so.0", "libc.so.6", "libm.so.6"}


@pytest.mark.parametrize("name", ["ntcq-ue", "ntcq-bs", "ntcq eval", "ntcq load"])
def test_every_option_is_in_the_manual_page_and_is_completed(prefix, name):
    path = f"{prefix}/bin:{os.environ['PATH']}"
    options = set(re.findall(r"^  (?:-., )?(--[a-z-]+)", shell(f"{name} --help", PATH=path), re.M))
    page = gzip.open(prefix / f"share/man/man1/{name.replace(' ', '-')}.1.gz", "rt").read()
    assert len(options) > 10 and all(option.replace("-", r"\-") in page for option in options)

    def complete(words):
        return shell(f"source {prefix}/share/bash-completion/completions/{words[0]};"
                     f"COMP_WORDS=({' '.join(words)}) COMP_CWORD={len(words) - 1};"
                     f"_ntcq {words[0]} {words[-1]}; echo ${{COMPREPLY[@]}}", PATH=path).split()

    assert set(complete([*name.split(), "--"])) == options
    assert complete(["ntcq", "de"]) == ["demo", "decode"]


@pytest.mark.parametrize("daemon", ["ntcq-bs", "ntcq-ue"])
def test_the_units_are_sound_and_sandboxed(prefix, daemon):
    """systemd looks for the program in /usr/local/bin and /usr/bin, so the copy names it whole."""
    text = (prefix / f"lib/systemd/system/{daemon}@.service").read_text()
    unit = pathlib.Path(f"{daemon}@test.service").resolve()
    unit.write_text(text.replace("ExecStart=", f"ExecStart={prefix}/bin/"))
    assert shell(f"systemd-analyze verify {unit}") == ""
    rating = shell(f"systemd-analyze security --offline=true {unit}")
    assert float(re.search(r"Overall exposure level for \S+: (\S+)", rating)[1]) <= 2.5


def test_the_package_holds_the_same_files_and_names_its_libraries(prefix):
    shell(f"cpack --config '{BIN.parent}/CPackConfig.cmake' -B .; dpkg-deb -x ntcq_*.deb root")
    names = [{path.name for path in folder.rglob("*") if path.is_file()}
             for folder in (pathlib.Path("root/usr"), prefix)]
    assert names[0] == names[1] >= {
        "ntcq", "ntcq-ue", "ntcq-bs", "ntcq.1.gz", "beam.proto", "bs.conf"
    }
    assert {"libuv1", "libsodium23", "libmicrohttpd12", "libinih1"} <= set(
        shell("dpkg-deb --field ntcq_*.deb Depends").replace(",", " ").split())
    assert "adaptive" in shell("root/usr/bin/ntcq demo")
