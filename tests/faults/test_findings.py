"""The real checks on each bundled library find the confirmed faults, and nothing else."""

import ast
import fnmatch
from functools import cache
from pathlib import Path

import pytest
from faults.confirming import TABLE, other_version
from printed_calls import untrue

import rotcheck
from rotcheck.adapters.native import NATIVE
from rotcheck.adapters.sources import bundled
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.operations import operation_of
from rotcheck.running.run import opened
from rotcheck.settings.options import Options
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.outcome.results import GRADES, NO_ANSWER
from rotcheck.testing import open_subject

# The default precision, and the other one where its faults differ.
SUBJECTS = [
    (name, precision)
    for name, library in TABLE.items()
    for precision in bundled()[name].precisions[: 1 + any(f.precision for f in library.faults)]
]
SEQUENCES = ("xyz", "yzx", "ZYZ")
# Each case is a call in Python, so these get only the laws that their faults break.
SCALAR = ("pytransform3d", "transforms3d", "pyglm")
SCALAR_ASPECTS = ["computed", "any-length", "range", "roll-zero"]
# A hang is among the faults, and each one costs this many seconds.
TIMEOUT = 10


def judged(source, **options):
    return rotcheck.check(source, jobs=1, locate=False, **options).subjects[0]


@cache
def quick_run(name, precision):
    """Every check in the default precision, but few in the named sequences or the other one."""
    source, default = f"{name}:{precision}", precision == bundled()[name].precisions[0]
    with opened(source, Options()) as subject:
        operations = {*map(operation_of, subject.info.operations)}
    plain = [o.name for o in operations if not o.named_sequence]
    named = [o.name for o in operations if o.named_sequence in SEQUENCES and default]
    only = [f"{operation}/accuracy/*" for operation in (*plain, *named)]
    aspects = SCALAR_ASPECTS if name in SCALAR else ["*"]
    every = (f"{operation}/{aspect}/*" for operation in plain for aspect in aspects if default)
    only += [glob for glob in every if fnmatch.filter(catalog(), glob)]
    only += [f"{operation}/range/*" for operation in named if "to_euler" in operation]
    return judged(source, effort="quick", only=only)


@pytest.fixture
def run(unavailable):
    def shared(name, precision=None):
        try:
            subject = quick_run(name, precision or bundled()[name].precisions[0])
        except UnavailableError as error:
            unavailable(str(error))
        if reason := other_version(name, subject.version):
            pytest.skip(reason)
        return subject

    return shared


def place(check):
    """Its id, with the checks that are accuracy on a special kind of input counted as accuracy."""
    binding, aspect, region = check.id.split("/")
    if aspect == "any-length":
        return f"{binding}/accuracy/non-unit"
    return f"{binding}/{'accuracy' if aspect == 'computed' else aspect}/{region}"


def symptoms(subject):
    """For each finding, a set of (place, whether it went unanswered, grade)."""
    return [
        {
            (place(part), part.max_error == NO_ANSWER and not part.hint, grade)
            for part in found.checks + [c for c in found.consequences if c.first_hand]
            # Which failures go together may shift, and with it the grade of their finding.
            for grade in (found.grade, part.grade)
        }
        for found in rotcheck.findings(subject)
    ]


def shows(seen, globs, fault, grades=None):
    # A convention accounts for NaN and for a wrong answer alike.
    unanswered = fault.unanswered and fault.grade != "convention"
    kinds = [(unanswered, grade) for grade in grades or [fault.grade]]
    return any(s[1:] in kinds and fnmatch.fnmatchcase(s[0], glob) for s in seen for glob in globs)


def unconfirmed(found, faults):
    """The findings that show no confirmed fault."""
    return [
        sorted(seen)
        for seen in found
        if not any(shows(seen, f.checks, f) or shows(seen, f.also, f, GRADES) for f in faults)
    ]


def not_found(found, faults):
    seen = set().union(*found)
    return [glob for fault in faults for glob in fault.checks if not shows(seen, [glob], fault)]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_the_findings_are_the_confirmed_faults(run, name, precision):
    found = symptoms(run(name, precision))
    faults = [fault for fault in TABLE[name].faults_in(precision) if fault.grade != "deviation"]
    assert unconfirmed(found, faults) == []
    if precision != bundled()[name].precisions[0]:
        faults = [fault for fault in faults if fault.precision]
    # Quick effort may miss a rare fault, which normal effort must not.
    if rare := not_found(found, faults):
        only = rare + [glob.replace("/accuracy/", "/*/") for glob in rare]
        found += symptoms(judged(f"{name}:{precision}", only=only))
    assert not_found(found, faults) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "check"),
    [
        (name, check)
        for name, library in TABLE.items()
        for fault in library.faults
        if fault.grade == "deviation"
        for check in fault.checks
    ],
)
def test_declared_behaviour_is_a_deviation(run, name, check):
    assert [own.status for own in run(name).checks if own.id == check] == ["deviation"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_each_printed_call_gives_the_printed_answer(run, name, precision):
    parts = [part for found in rotcheck.findings(run(name, precision)) for part in found.checks]
    with opened(f"{name}:{precision}", Options(timeout=TIMEOUT)) as subject:
        assert [call for part in parts for call in untrue(subject, part)] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "check", "kind", "grade"),
    [
        ("gl-matrix", "decompose/accuracy/uneven", "off", "wrong"),
        ("gl-matrix", "decompose@mat4.getRotation+getScaling/accuracy/uneven", "off", "wrong"),
        ("gl-matrix", "look_at/accuracy/along-up", "convention", "convention"),
        ("scipy", "rotate_vector/read-only/general", "raised", "wrong"),
    ],
)
def test_a_publicly_reported_fault_is_found(run, name, check, kind, grade):
    (result,) = (own for own in run(name).checks if own.id == check)
    assert (kind, grade) in {(part.kind, part.grade) for part in result.parts}


@pytest.mark.slow
def test_rotate_towards_stalls_in_an_earlier_glam(unavailable):
    source = "glam@0.29.2"
    try:
        subject = judged(source, effort="quick", only="rotate_towards/accuracy/nearly-equal")
    except UnavailableError as error:
        unavailable(str(error))
    assert [check.failed for check in subject.checked] == [True]
    start, target = [0, 0, 0, 1], [1.5e-4, 0, 0, 1]
    with open_subject(source) as glam:
        assert glam.call("rotate_towards", [*start, *target, 1]) == start


@pytest.mark.slow
def test_the_comparison_notices_a_difference_either_way():
    faults = TABLE["scipy"].faults[:1]
    right = [{(glob, False, "wrong")} for glob in faults[0].checks]
    assert (unconfirmed(right, faults), not_found(right, faults)) == ([], [])
    for extra in [
        ("slerp/accuracy/general", False, "wrong"),
        (faults[0].checks[0], True, "wrong"),
        (faults[0].checks[0], False, "inaccurate"),
    ]:
        assert unconfirmed([*right, {extra}], faults) == [[extra]]
    assert not_found([], faults) == faults[0].checks


def test_the_table_covers_every_library_that_a_registry_serves():
    others = {"reference", "spec", "spec-as-published", "phynity"}
    # These take minutes to judge in full, and have their tests in tests/derivatives.
    others |= {"jaxlie", "kornia"}
    assert set(TABLE) == set(bundled()) - others


def test_each_python_entry_has_its_confirmation():
    text = Path(__file__).with_name("test_python_libraries.py").read_text(encoding="utf-8")
    functions = (node.name for node in ast.parse(text).body if isinstance(node, ast.FunctionDef))
    assert {name for name in functions if name.startswith("test_")} == {
        f"test_{name.replace('-', '_')}_{fault.confirmation}"
        for name in TABLE.keys() - NATIVE.keys()
        for fault in TABLE[name].faults
    }
