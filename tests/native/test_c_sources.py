"""Which C files are built with an adapter, on programs small enough to compile at once."""

import subprocess

import pytest

from rotcheck.adapters.native import cpp_command
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text

pytestmark = pytest.mark.slow

HEADER = "int value(void);\n"


def main(header="value.h"):
    return f'extern "C" {{\n#include "{header}"\n}}\nint main() {{ return value(); }}\n'


def c_file(result):
    """It is not valid C++."""
    return f'#include "value.h"\nint value(void) {{ int new = {result}; return new; }}\n'


@pytest.fixture
def result(tmp_path, cache, need):
    """Writes the files, builds main.cpp and gives its exit code."""
    need("c++")
    root = tmp_path / "my cöde"

    def build(files, *includes):
        for name, text in files.items():
            write_text(root / name, text)
        command = cpp_command(root / "main.cpp", [root / name for name in includes])
        return subprocess.run(command).returncode

    return build


@pytest.mark.parametrize(
    ("included", "header", "source", "folders"),
    [
        ("value.h", "lib/value.h", "lib/value.c", ["lib"]),
        ("value.h", "api/value.h", "code/value.c", ["api", "code"]),
        ("lib/value.h", "include/lib/value.h", "src/lib/value.c", ["include"]),
        ("Core/Inc/value.h", "Core/Inc/value.h", "Core/Src/value.c", []),
    ],
)
def test_the_c_file_of_a_header_is_found(included, header, source, folders, result):
    assert result({"main.cpp": main(included), header: HEADER, source: c_file(3)}, *folders) == 3


def test_c_files_bring_their_own_and_a_change_rebuilds(result, monkeypatch):
    files = {
        "main.cpp": main(),
        "value.h": HEADER,
        "value.c": '#include "part.h"\n' + c_file("part()") + "int main(void) { return 0; }\n",
        "part.h": "int part(void);\n",
        "part.c": "int part(void) { return 4; }\n",
    }
    assert result(files) == 4
    monkeypatch.setenv("CXXFLAGS", "-O0 -std=c++17 -DBOTH=2")
    monkeypatch.setenv("CFLAGS", "-std=c99 -DONLY_C=3")
    assert result({}) == 4
    assert result({"part.c": "int part(void) { return BOTH + ONLY_C; }\n"}) == 5


@pytest.mark.parametrize("unwanted", [c_file(1), "#include <a_board.h>\n", "not C\n"])
def test_a_c_file_that_the_program_does_not_need_does_no_harm(unwanted, result):
    stub = main() + "int value() { return 6; }\n"
    assert result({"main.cpp": stub, "value.h": HEADER, "value.c": unwanted}) == 6


def test_a_comment_names_further_sources(result):
    files = {
        "main.cpp": '// rotcheck sources: "the parts/*.c" more.cpp\n' + main(),
        "value.h": HEADER,
        "the parts/one.c": "int more(void);\n" + c_file("more()"),
        "more.cpp": 'extern "C" int more() { return 7; }\n',
    }
    assert result(files) == 7
    assert result({"more.cpp": 'extern "C" int more() { return 8; }\n'}) == 8
    with pytest.raises(RotcheckError, match=r"'absent\.c' names no C or C\+\+ source file"):
        result({"main.cpp": "// rotcheck sources: absent.c\n"})


def test_of_two_files_that_fit_neither_is_guessed(result):
    files = {"main.cpp": main(), "h/value.h": HEADER}
    files |= {"a/value.c": c_file(1), "b/value.c": c_file(2)}
    with pytest.raises(RotcheckError, match=r"value\.c and .*value\.c all fit value\.h"):
        result(files, "h", "a", "b")
    assert result({"main.cpp": "// rotcheck sources: b/value.c\n" + main()}, "h", "a", "b") == 2


def test_errors_name_their_cause(result):
    with pytest.raises(RotcheckError, match=r"value\.c:2:\d+: error: .*absent"):
        result({"main.cpp": main(), "value.h": HEADER, "value.c": c_file("absent")})
    as_cpp = '#include "value.h"\nint main() { return value(); }\n'
    with pytest.raises(RotcheckError, match='within extern "C"'):
        result({"main.cpp": as_cpp, "value.c": c_file(1)})
