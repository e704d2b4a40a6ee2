"""What `rotcheck fix` offers, and above all what it must not offer."""

import json
import subprocess
import sys

import pytest

from rotcheck.contract.errors import RotcheckError
from rotcheck.fixing import fixer, guards
from rotcheck.settings.options import Options

HEAD = 'import math\nimport lib\nfrom rotcheck import Adapter\nadapter = Adapter("lib")\n'
SOUND_DOT = "def dot(a, b):\n    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]\n"
WRONG_DOT = SOUND_DOT.replace("+ a[1]", "- a[1]")
NORM = "def norm(q):\n    return math.sqrt(dot(q, q))\n"


def bound(*names):
    return "".join(f"adapter.operation(lib.{name})\n" for name in names)


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(library, adapter):
        (tmp_path / "lib.py").write_text(f"import math\n{library}")
        (tmp_path / "adapter.py").write_text(HEAD + adapter)
        return "adapter.py"

    return write


def fixed(source, **options):
    return fixer.fix(source, Options(effort="quick", jobs=1, **options))


def added_lines(fix):
    return [line[1:].strip() for line in fix.diff.decode().splitlines()[2:] if line[0] == "+"]


@pytest.mark.slow
def test_an_edit_that_breaks_an_operation_outside_only_is_rejected(written):
    # norm makes up for the slip in dot, so mending dot alone would break it.
    norm = "def norm(q):\n    return math.sqrt(dot(q, [q[0], -q[1], q[2], q[3]]))\n"
    fix = fixed(written(WRONG_DOT + norm, bound("dot", "norm")), only=("dot/*",))
    assert not fix.diff
    assert "none passed all the checks" in fix.unfixed[0][1]


@pytest.mark.slow
def test_the_glue_of_an_adapter_is_never_patched(written):
    glue = 'adapter.operation(name="dot")(lambda a, b: lib.dot([a[0], a[2], a[2], a[3]], b))\n'
    fix = fixed(written(SOUND_DOT, glue))
    assert fix.remaining
    assert not fix.diff


@pytest.mark.slow
def test_a_convention_is_never_patched(written):
    library = "def rot_x(angle):\n    return [math.cos(angle / 2), -math.sin(angle / 2), 0, 0]\n"
    fix = fixed(written(library, bound("rot_x")))
    assert not fix.results.passed
    assert not fix.diff
    assert not fix.remaining


@pytest.mark.slow
def test_two_slips_take_two_edits_in_a_function_of_the_adapter_itself(written):
    own = WRONG_DOT.replace("a[3] * b[3]", "a[3] * b[2]")
    fix = fixed(written("", f"@adapter.operation\n{own}"))
    assert added_lines(fix) == [SOUND_DOT.splitlines()[1].strip()]
    assert not fix.remaining


@pytest.mark.slow
def test_a_threshold_is_found_by_search_and_the_guard_stays(written):
    library = f"""{SOUND_DOT}
def normalize(q):
    size = math.sqrt(dot(q, q))
    if size < 0.6:
        raise ValueError("a zero quaternion")
    return q / size
"""
    fix = fixed(written(library, bound("normalize")))
    (line,) = added_lines(fix)
    assert line.startswith("if size < 1e-")
    assert not fix.remaining


@pytest.mark.slow
def test_the_command_applies_one_patch_for_two_operations(written, tmp_path):
    written(WRONG_DOT + NORM, bound("dot", "norm"))
    reports = ["--json", "r.json", "--sarif", "r.sarif", "--html", "r.html", "-o", "r.diff"]
    command = [sys.executable, "-m", "rotcheck", "fix", "adapter.py", "--apply", *reports]
    done = subprocess.run([*command, "--effort", "quick", "-j", "1"], capture_output=True)

    assert (done.returncode, done.stdout) == (0, b""), done.stderr
    assert (tmp_path / "lib.py").read_text() == f"import math\n{SOUND_DOT}{NORM}"
    diff = (tmp_path / "r.diff").read_text()
    found = json.loads((tmp_path / "r.json").read_text())["subjects"][0]["findings"]
    assert {finding["patch"] for finding in found} == {diff}
    assert "+++ b/lib.py" in (tmp_path / "r.html").read_text()
    result = json.loads((tmp_path / "r.sarif").read_text())["runs"][0]["results"][0]
    (change,) = result["fixes"][0]["artifactChanges"]
    (replacement,) = change["replacements"]
    assert change["artifactLocation"]["uri"] == "lib.py"
    assert replacement["deletedRegion"]["startLine"] == 3
    assert replacement["insertedContent"]["text"] == SOUND_DOT.splitlines()[1]


@pytest.mark.parametrize(
    ("label", "before", "after", "lost"),
    [
        ("mirror matrix", "raises an error", "gives an answer", True),
        ("zero matrix", "gives the identity", "gives NaN or infinity", True),
        ("skewed matrix", "gives the identity", "gives an answer", True),
        ("rounded matrix", "gives an answer", "crashes", True),
        ("rounded matrix", "raises an error", "gives an answer", False),
        ("NaN", "gives an answer", "gives NaN or infinity", False),
    ],
)
def test_a_lost_guard_is_told_from_another_change(label, before, after, lost):
    key = "matrix_to_quat", label
    seen = guards.compared({key: before}, {key: after})
    assert seen.lost == lost
    assert seen.changes == [
        f"matrix_to_quat on {label} input: {after}, where the original {before}"
    ]


@pytest.mark.parametrize(("source", "message"), [("exec:true", "source"), ("log.csv", "recording")])
def test_a_subject_without_source_is_refused(tmp_path, monkeypatch, source, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").touch()
    with pytest.raises(RotcheckError, match=message):
        fixed(source)
