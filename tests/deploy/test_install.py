"""What is installed: the library, the pages, the units and the Debian package."""
import gzip
import json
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


def test_each_instance_has_a_user_of_its_own_whatever_its_name(prefix):
    """systemd loads the units, and its dump gives the users. The pattern is that of its strict
    rule for names, which it applies to a dynamic user only as the service starts."""
    names = ["a", "b", "x" * 23, "x" * 24, "x" * 25, "roof.1", "roof.2", r"roof\x2d1"]
    units = pathlib.Path("units").resolve()
    units.mkdir()
    instances = []
    for daemon in ("bs", "ue"):
        text = (prefix / f"lib/systemd/system/ntcq-{daemon}@.service").read_text()
        (units / f"ntcq-{daemon}@.service").write_text(
            text.replace("ExecStart=", f"ExecStart={prefix}/bin/"))
        for name in names:
            pathlib.Path(f"{daemon}-{name}.conf").touch()
            instances.append(f"'{units}/ntcq-{daemon}@{name}.service'")
    shell(f"{prefix}/lib/systemd/system-generators/ntcq-user-generator {units}",
          NTCQ_CONFIG_DIR=".")
    dump = shell(f"systemd-analyze verify {' '.join(instances)}", SYSTEMD_LOG_LEVEL="debug")
    users = re.findall(r"^\s+User: (.*)", dump, re.M)
    assert len(set(users)) == len(instances)
    assert all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]{0,30}", user) for user in users), users
    assert {"ntcq-bs-a", "ntcq-ue-b", "ntcq-bs-" + "x" * 23} <= set(users)


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """The .deb of the build under test, which is unpacked beside it in root/."""
    folder = tmp_path_factory.mktemp("package")
    shell(f"cd {folder}; cpack --config '{BIN.parent}/CPackConfig.cmake' -B .;"
          "dpkg-deb -x ntcq_*.deb root")
    return next(folder.glob("ntcq_*.deb"))


def test_the_package_holds_the_same_files_and_names_its_libraries(prefix, package):
    usr = package.parent / "root/usr"
    packed, installed = ({str(path.relative_to(folder)) for path in folder.rglob("*")
                          if path.is_file()} for folder in (usr, prefix))
    assert packed == installed | {"share/doc/ntcq/changelog.gz", "share/doc/ntcq/copyright",
                                  "share/lintian/overrides/ntcq"}
    assert installed >= {"bin/ntcq", "bin/ntcq-ue", "bin/ntcq-bs", "share/man/man1/ntcq.1.gz",
                         "share/ntcq/proto/beam.proto", "share/ntcq/bs.conf"}
    depends = shell(f"dpkg-deb --field {package} Depends")
    assert all(name in depends for name in ("libuv1", "libsodium", "libmicrohttpd", "libinih"))
    assert "adaptive" in shell(f"{usr}/bin/ntcq demo")


def test_the_package_passes_lintian(package):
    """Its notes on hardening rank below warnings, so they are looked for by name."""
    assert "hardening-" not in shell(f"lintian --fail-on error,warning --display-info {package}")


def test_the_package_is_hardened_and_the_codec_keeps_its_arithmetic(package):
    usr = package.parent / "root/usr"
    for path in [*usr.glob("bin/*"), next(usr.rglob("libntcq.so"))]:
        text = shell(f"readelf --wide --dynamic --segments --dyn-syms {path}")
        assert all(mark in text for mark in ("BIND_NOW", "GNU_RELRO", "__stack_chk_fail")), path

    wanted = set(shell("dpkg-buildflags --get CPPFLAGS; dpkg-buildflags --get CFLAGS",
                       DEB_BUILD_MAINT_OPTIONS="hardening=+all optimize=-lto reproducible=-all"
                       ).split()) - {"-g", "-O2"}
    commands = json.loads((BIN.parent / "compile_commands.json").read_text())
    flags = {entry["file"]: entry["command"].split() for entry in commands}
    assert "-fstack-protector-strong" in wanted
    assert [name for name in flags if not wanted <= set(flags[name])] == []
    codec = [flags[name] for name in flags if name.startswith(f"{ROOT}/common/codec/")
             and not name.endswith(("cell/block.c", "cell/inverse.c"))]  # which hold no state
    assert {tuple(flag for flag in line if flag.startswith(("-O", "-ffp-", "-flto")))
            for line in codec} == {("-O3", "-ffp-contract=off")}


def test_the_installed_manual_has_no_dead_link(package):
    manual = (package.parent / "root/usr/share/doc/ntcq").resolve()
    links = [(page, link) for page in manual.rglob("*.md")
             for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text())]

    def is_alive(page, link):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        if not (target.exists() and target.is_relative_to(manual)):
            return False
        return not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", target.read_text(), re.M)]

    assert len(links) > 50
    assert [(page.name, link) for page, link in links if not is_alive(page, link)] == []
