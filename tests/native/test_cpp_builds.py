"""The cache and the errors of C++ builds, on programs small enough to compile at once."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rotcheck.adapters.native import cpp_command
from rotcheck.adapters.native.compiler import find_compiler
from rotcheck.contract.errors import RotcheckError, UnavailableError

posix_only = pytest.mark.skipif(os.name == "nt", reason="uses a shell script as the compiler")


class Project:
    def __init__(self, root):
        self.include = root / "my $include #dir"
        self.include.mkdir()
        self.header = self.include / "the value.hpp"
        self.header.write_text("#define VALUE 1\n")
        self.source = root / "my adapter.cpp"
        self.source.write_text('#include "the value.hpp"\nint main() { return VALUE; }\n')
        self.log = root / "builds.log"
        self.compiler = root / "my compiler"

    def command(self):
        return cpp_command(self.source, [self.include])

    def result(self):
        return subprocess.run(self.command()).returncode

    def wrap_compiler(self, monkeypatch, before_build=":", flags=""):
        """A compiler that logs each real build."""
        self.compiler.write_text(
            f'#!/bin/sh\ncase " $* " in *" -o "*) echo >> "{self.log}"; {before_build};; esac\n'
            f'exec c++ {flags} "$@"\n'
        )
        self.compiler.chmod(0o755)
        monkeypatch.setenv("CXX", str(self.compiler))

    @property
    def builds(self):
        return len(self.log.read_text())


@pytest.fixture
def project(tmp_path, cache, need):
    need("c++")
    return Project(tmp_path)


@pytest.mark.slow
@posix_only
def test_an_unchanged_adapter_is_built_once_into_the_cache(project, cache, monkeypatch):
    project.wrap_compiler(monkeypatch)
    first = project.command()
    project.header.touch()
    assert project.command() == first
    assert project.builds == 1
    assert Path(first[0]).is_relative_to(cache)


@pytest.mark.slow
def test_a_changed_header_rebuilds_even_with_its_old_time_stamp(project):
    assert project.result() == 1
    stat = project.header.stat()
    project.header.write_text("#define VALUE 2\n")
    os.utime(project.header, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert project.result() == 2


@pytest.mark.slow
def test_a_new_header_that_hides_the_old_one_rebuilds(project):
    assert project.result() == 1
    project.source.with_name(project.header.name).write_text("#define VALUE 3\n")
    assert project.result() == 3


@pytest.mark.slow
def test_old_builds_are_dropped(project):
    for value in range(6):
        project.source.write_text(f"int main() {{ return {value}; }}")
        assert project.result() == value
    assert len(list(Path(project.command()[0]).parent.glob("adapter-*"))) == 4


@pytest.mark.slow
def test_defaults_and_the_flags_that_override_them(project, monkeypatch):
    project.source.write_text(
        "int main() {\n#ifdef __OPTIMIZE__\n return 10 + (__cplusplus > 201703);\n#endif\n"
        "return __cplusplus > 201703; }"
    )
    for flags, expected in [("", 11), ("-O0", 1), ("-std=c++17", 10)]:
        monkeypatch.setenv("CXXFLAGS", flags)
        assert project.result() == expected


@pytest.mark.slow
def test_other_sources_and_objects_in_cxxflags_are_watched(project, monkeypatch, tmp_path):
    project.source.write_text("int value(); int main() { return value(); }")
    with pytest.raises(RotcheckError, match="other source files and libraries in CXXFLAGS"):
        project.command()
    other, compiled = tmp_path / "the rest.cpp", tmp_path / "the rest.o"
    for named in (other, compiled):
        monkeypatch.setenv("CXXFLAGS", f'"{named}"')
        for value in (4, 5):
            other.write_text(f"int value() {{ return {value}; }}")
            subprocess.run(["c++", "-c", other, "-o", compiled], check=True)
            assert project.result() == value


@pytest.mark.slow
@posix_only
def test_a_changed_compiler_rebuilds(project, monkeypatch):
    project.wrap_compiler(monkeypatch)
    project.command()
    project.wrap_compiler(monkeypatch, flags="-fno-inline-functions")
    project.command()
    assert project.builds == 2


@pytest.mark.slow
@posix_only
def test_a_compiler_without_cpp20_gets_cpp17(project, monkeypatch):
    project.wrap_compiler(monkeypatch)
    project.compiler.write_text('#!/bin/sh\ncase "$*" in *c++20*) exit 1;; esac\nexec c++ "$@"\n')
    assert "-std=c++17" in find_compiler().program
    assert project.result() == 1


@pytest.mark.slow
@posix_only
def test_an_edit_during_the_build_does_not_poison_the_cache(project, monkeypatch, tmp_path):
    edit = tmp_path / "edit"
    edit.write_text("#define VALUE 9\n")
    project.wrap_compiler(monkeypatch, f"[ -f '{edit}' ] && mv '{edit}' '{project.header}'")
    assert project.result() == 9
    project.header.write_text("#define VALUE 1\n")
    assert project.result() == 1


@pytest.mark.slow
@posix_only
def test_processes_that_build_at_once_share_one_build(project, monkeypatch):
    project.wrap_compiler(monkeypatch, "sleep 1")
    code = (
        "import sys, pathlib; from rotcheck.adapters.native import cpp_command; "
        "source, include = map(pathlib.Path, sys.argv[1:]); print(cpp_command(source, [include]))"
    )
    command = [sys.executable, "-c", code, project.source, project.include]
    with ThreadPoolExecutor() as pool:
        assert len(set(pool.map(subprocess.check_output, [command] * 3))) == 1
    assert project.builds == 1
    assert project.result() == 1


@pytest.mark.slow
def test_compiler_errors_are_plain_and_short(project, monkeypatch):
    monkeypatch.setenv("CXXFLAGS", "-fdiagnostics-color=always")
    warnings = "#warning noise\n" * 40
    mistakes = "".join(f"int a{i} = absent{i}{'x' * 400};\n" for i in range(100))
    project.source.write_text(warnings + mistakes)
    with pytest.raises(RotcheckError, match="cannot compile") as caught:
        project.command()
    lines = str(caught.value).splitlines()
    assert any("my adapter.cpp:41" in line and "error" in line for line in lines)
    assert "\x1b" not in str(caught.value)
    assert len(lines) <= 33
    assert max(map(len, lines)) <= 303
    assert lines[-1].endswith("more lines not shown)")


@pytest.mark.slow
def test_a_type_without_a_layout_is_named(project):
    project.source.write_text(
        '#include <rotcheck.hpp>\nstruct Mine {};\nROTCHECK_ADAPTER() { rotcheck::Adapter a("x");'
        'a.operation("identity", [] { return Mine{}; }); return a; }'
    )
    with pytest.raises(RotcheckError, match=r"(?s)Mine.*add a ROTCHECK_LAYOUT"):
        project.command()


def test_bad_input_names_its_cause(project, tmp_path, monkeypatch):
    with pytest.raises(RotcheckError, match=r"(?s)the value\.hpp.*with -I"):
        cpp_command(project.source, [])
    with pytest.raises(RotcheckError, match="no such file"):
        cpp_command(tmp_path / "absent.cpp", [])
    with pytest.raises(RotcheckError, match="no such folder"):
        cpp_command(project.source, [tmp_path / "absent"])
    monkeypatch.setenv("ROTCHECK_CACHE", str(project.header))
    with pytest.raises(RotcheckError, match="ROTCHECK_CACHE"):
        project.command()
    monkeypatch.setenv("CXXFLAGS", '-DX="open')
    with pytest.raises(RotcheckError, match=r"CXXFLAGS.*quotation"):
        project.command()
    monkeypatch.setenv("CXX", "absent++ -m64")
    with pytest.raises(UnavailableError, match=r"CXX names 'absent\+\+'.*apt install"):
        project.command()


@posix_only
def test_msvc_gets_its_own_spelling(tmp_path, cache, monkeypatch):
    cl = shutil.copy(shutil.which("true"), tmp_path / "cl.exe")
    monkeypatch.setenv("CXX", str(cl))
    monkeypatch.setenv("CXXFLAGS", "/Od /link engine.lib")
    words = find_compiler().build(["a.cpp"], tmp_path / "a.exe")
    assert {"-EHsc", "-std:c++20", f"-Fe{tmp_path / 'a.exe'}"} <= set(words)
    assert words[-4:] == ["a.cpp", "/Od", "/link", "engine.lib"]
    assert "-o" not in words
