"""Masks, the adapter's glue, functions that only delegate, and why a fault has no line."""

import subprocess
import textwrap

import pytest

import rotcheck

BATCHED = """
LIMIT = 1e-3

def rot_x(angle):
    sine = np.sin(angle / 2)
    small = abs(angle) < LIMIT
    {}
    return np.stack([np.cos(angle / 2), sine, 0 * sine, 0 * sine], 1)
"""
HEAD = "import math, os, sys, time\nfrom rotcheck import Adapter\nadapter = Adapter('mine')\n"


def parts(subject, only="*/accuracy/small-angle", **options):
    checks = (
        rotcheck.check(subject, only=only, effort="quick", jobs=1, **options).subjects[0].checks
    )
    return [part for check in checks for part in check.parts]


def batched(library, *lines):
    (part,) = parts(library(BATCHED.format("\n    ".join(lines)), "rot_x", batched=True))
    return part


@pytest.fixture
def adapter_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(source):
        (tmp_path / "mine.py").write_text(HEAD + textwrap.dedent(source))
        return "mine.py"

    return write


@pytest.mark.parametrize(
    "lines",
    [
        ["sine[small] = angle[small] / 3"],
        ["sine = np.where(small, angle / 3, sine)"],
        ["sine = np.where(~small, sine, angle / 3)", "large = ~small", "sine[large] *= 1"],
        ["series = angle / 3", "sine = np.where(small, series, sine)"],
    ],
)
def test_a_mask_is_a_branch_and_its_line_is_the_guard(library, lines):
    place = batched(library, *lines).location
    assert (place.evidence, place.excerpt) == ("branch", lines[0])
    guard = place.guard
    assert (guard.excerpt, guard.constants) == ("small = abs(angle) < LIMIT", {"LIMIT": "1e-3"})


@pytest.mark.slow
def test_pytorch_masks_count_and_its_own_code_does_not(adapter_file, need):
    python = "/usr/bin/python3"
    need(python)
    if subprocess.run([python, "-c", "import torch"], capture_output=True).returncode:
        pytest.skip("the system's Python has no PyTorch")
    source = """
    import torch
    adapter = Adapter("mine", autodiff="torch")

    @adapter.operation(batched=True, derivatives=False)
    def rot_x(angle):
        small = angle[:, None].norm(dim=1) < 1e-3
        sine = torch.where(small, angle / 3, torch.sin(angle / 2))
        return torch.stack([torch.cos(angle / 2), sine, 0 * sine, 0 * sine], 1)
    """
    (part,) = parts(adapter_file(source), python=python)
    assert (part.location.line, part.location.guard.line) == (11, 10)
    assert part.trail.functions == ["mine.py:8"]


def test_of_two_formulas_under_one_mask_neither_is_guessed(library):
    lines = "angle = np.where(small, angle * 1 * 1, angle)", "sine = sine + 0"
    part = batched(library, *lines, "sine[small] = angle[small] / 3")
    assert part.location.line is None
    assert "line 8 of rot_x sends only failing cases to lines 9 and 11" in part.unlocated


def test_nan_that_a_mask_throws_away_is_no_origin(library):
    lines = ["usual = sine * np.sqrt(1.0 - 2 * small)", "sine = np.where(small, np.nan, usual)"]
    place = batched(library, *lines).location
    assert (place.evidence, place.excerpt) == ("branch", lines[1])


def test_code_for_a_batch_of_one_is_not_named(library):
    part = batched(library, "sine += small * 1e-4", "if len(angle) == 1:", "    sine = sine * 1")
    assert (part.location.line, part.trail.lines) == (None, [])
    assert "Passing inputs run all the lines" in part.unlocated


def test_an_origin_in_a_branch_has_its_guard(library):
    place = batched(library, "sine[small] = np.sqrt(-1 - angle[small] ** 2)").location
    assert (place.evidence, place.line, place.guard.line) == ("origin", 9, 8)


def test_a_wrong_fallback_is_named_amid_a_loss_of_digits(library):
    source = """
    def rot_x(angle):
        if abs(angle) < 1e-9:
            return 0, 1, 0, 0
        noise = 1e-4 * (abs(angle) < 1e-4)
        return math.cos(angle / 2), math.sin(angle / 2) + noise, 0, 0
    """
    named = {p.grade: p.location.excerpt for p in parts(library(source, "rot_x"))}
    assert named == {"wrong": "return 0, 1, 0, 0", "inaccurate": ""}


def test_a_branch_that_forgets_to_normalise_is_named(library):
    source = """
    def quat_to_rotvec(q):
        q = q * math.copysign(1, q[0])
        sine = np.linalg.norm(q[1:])
        if sine < 1e-4 * q[0]:
            return 2 * q[1:]
        return 2 * math.atan2(sine, q[0]) * q[1:] / sine
    """
    found = parts(library(source, "quat_to_rotvec"), "*/any-length/small-angle")
    assert [part.location.excerpt for part in found] == ["return 2 * q[1:]"]


def test_a_method_that_only_delegates_is_followed(library):
    source = """
    class Turn:
        def __init__(self, angle):
            self.angle = angle

        def quaternion(self):
            "Public."
            return self._computed()

        def _computed(self):
            return math.cos(self.angle), math.sin(self.angle), 0, 0

    def rot_x(angle):
        return Turn(angle).quaternion()
    """
    (part,) = parts(library(source, "rot_x"), "*/accuracy/general")
    assert (part.location.function, part.trail.entry) == ("Turn._computed", "subject0.py:12")


@pytest.mark.slow
def test_glue_around_a_compiled_library_is_never_named(adapter_file):
    source = """
    def reordered(*numbers):
        if numbers[0] > 0:
            return [numbers[(2 * i + 1) % 2] for i in range(4)]
        return [*numbers, *numbers]

    adapter.operation(name="rot_x")(lambda a: reordered(*math.modf(-a * math.pi / 180)))
    """
    (part,) = parts(adapter_file(source), "*/accuracy/general")
    assert (part.location, "compiled extension" in part.unlocated) == (None, True)


@pytest.mark.slow
@pytest.mark.parametrize(("act", "word"), [("os._exit(1)", "crashed"), ("time.sleep(99)", "hung")])
def test_a_traced_copy_that_breaks_off_is_tried_once_and_says_so(adapter_file, tmp_path, act, word):
    source = f"""
    @adapter.operation
    def rot_x(angle):
        if sys.gettrace():
            with open("tries", "a") as file:
                file.write("x")
            {act}
        return math.cos(angle), math.sin(angle), 0, 0
    """
    found = parts(adapter_file(source), "*/accuracy/*", timeout=0.5)
    assert {part.unlocated for part in found} == {
        f"It could not be traced, because the traced copy of the subject {word}."
    }
    assert len(found) > 2
    assert len((tmp_path / "tries").read_text()) <= (2 if word == "hung" else 2 * len(found))


@pytest.mark.slow
def test_every_fault_without_a_line_says_why(library):
    source = """
    def multiply(a, b):
        return a * b

    def conjugate(q):
        return q * [1, -1, -1, -1]
    """
    found = [part for part in parts(library(source, "multiply", "conjugate"), "*") if not part.hint]
    assert len({part.unlocated for part in found}) > 1
    assert all(part.unlocated.endswith(".") for part in found)
