import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from native_agreement import errors

from rotcheck.adapters.native import cpp_command, js_command, kit_dir, rust_command, write_starter
from rotcheck.contract.errors import RotcheckError

LANGUAGES = ["python", "cpp", "rust", "js"]
DOCS = Path(__file__).parents[2] / "docs"


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def example(page, language, containing):
    """A code block of the manual, so that what it shows is what runs."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)
    (block,) = (block for block in blocks if containing in block)
    return block


@pytest.mark.slow
@pytest.mark.parametrize("language", LANGUAGES)
def test_a_starter_is_right_as_written_and_can_be_moved(language, tmp_path, cache, need, start):
    need({"python": sys.executable, "cpp": "c++", "rust": "cargo", "js": "node"}[language])
    starter = write_starter(language, tmp_path / "first")
    assert set(starter.files) == {p for p in (tmp_path / "first").rglob("*") if p.is_file()}
    assert "replace" in starter.files[0].read_text().lower()
    for path in starter.files:
        assert str(kit_dir("cpp").parent) not in path.read_text()
    verb, argument = starter.arguments
    assert verb == "check"

    moved = (tmp_path / "first").rename(tmp_path / "a second place")
    source = moved / Path(argument).relative_to(tmp_path / "first")
    subject = {
        "python": lambda: runpy.run_path(str(source))["adapter"],
        "cpp": lambda: start(cpp_command(source, [])),
        "rust": lambda: start(rust_command(source)),
        "js": lambda: start(js_command(source)),
    }[language]()
    found = errors(subject)
    assert len(found) == 4
    assert all(error < 2e-15 for error in found.values()), found
    assert not list(moved.rglob("target"))


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_starter_never_overwrites(language, tmp_path):
    *others, last = write_starter(language, tmp_path).files
    for path in others:
        path.unlink()
    last.write_text("mine")
    with pytest.raises(RotcheckError, match=f"will not overwrite .*{last.name}"):
        write_starter(language, tmp_path)
    assert last.read_text() == "mine"
    assert not any(path.exists() for path in others)


def test_the_arguments_are_as_short_as_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert write_starter("cpp", Path()).arguments == ("check", "my_adapter.cpp")
    with pytest.raises(RotcheckError, match="did you mean 'python'"):
        write_starter("pyton", Path())


@pytest.mark.slow
def test_the_header_works_from_cmake_without_exceptions(tmp_path, need, start):
    need("cmake", "c++")
    write_starter("cpp", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(engine CXX)\n"
        "add_library(mylib INTERFACE)\n" + example("guides/cpp.md", "cmake", "add_executable")
    )
    flags = "-DCMAKE_CXX_FLAGS=-fno-exceptions -fno-rtti -Wall -Wextra -Wpedantic -Werror"
    run(["cmake", "-B", "build", f"-DROTCHECK_KIT={kit_dir('cpp')}", flags], tmp_path)
    run(["cmake", "--build", "build", "--target", "adapter"], tmp_path)
    assert max(errors(start([str(tmp_path / "build" / "adapter")])).values()) < 2e-15


@pytest.mark.slow
def test_a_cpp_test_calls_the_adapter_directly(tmp_path, cache, need):
    need("c++")
    write_starter("cpp", tmp_path)
    (tmp_path / "test.cpp").write_text(example("guides/cpp.md", "cpp", "ROTCHECK_NO_MAIN"))
    run(cpp_command(tmp_path / "test.cpp", []), tmp_path)


@pytest.mark.slow
def test_a_rust_test_calls_the_adapter_directly(tmp_path, need):
    need("cargo")
    main = write_starter("rust", tmp_path).files[0]
    main.write_text(main.read_text() + example("guides/kits.md", "rust", "#[test]"))
    assert "1 passed" in run(["cargo", "test"], tmp_path / "my_adapter")


@pytest.mark.slow
def test_a_javascript_test_calls_the_adapter_directly(tmp_path, need):
    need("node")
    write_starter("js", tmp_path)
    (tmp_path / "test.mjs").write_text(example("guides/kits.md", "js", "node:assert"))
    assert run(["node", "test.mjs"], tmp_path) == ""


@pytest.mark.slow
def test_cargo_errors_are_plain(tmp_path, cache, need):
    need("cargo")
    with pytest.raises(RotcheckError, match=r"no such file: .*Cargo\.toml"):
        rust_command(tmp_path)
    main = write_starter("rust", tmp_path).files[0]
    manifest = tmp_path / "my_adapter" / "Cargo.toml"
    main.write_text("fn main() { absent(); }")
    with pytest.raises(RotcheckError, match="cannot find function `absent`"):
        rust_command(manifest)
    main.write_text("fn main() {}")
    os.mkdir(main.parent / "bin")
    shutil.copy(main, main.parent / "bin" / "other.rs")
    with pytest.raises(RotcheckError, match=r"several programs \(my_adapter, other\)"):
        rust_command(manifest)
