"""The real checks on each bundled library find the confirmed faults, and nothing else."""

import ast
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from faults.confirming import TABLE, other_version

import rotcheck
from rotcheck.adapters.native import NATIVE
from rotcheck.adapters.sources import bundled
from rotcheck.contract.errors import UnavailableError
from rotcheck.suites.outcome.results import GRADES

# The default precision, and the other one where its faults differ.
SUBJECTS = [
    (name, precision)
    for name, library in TABLE.items()
    for precision in bundled()[name].precisions[: 1 + any(f.precision for f in library.faults)]
]


def judged(source, **options):
    return rotcheck.check(source, jobs=1, **options).subjects[0]


def place(check):
    """Its id, with the checks that are accuracy on a special kind of input counted as accuracy."""
    binding, aspect, region = check.id.split("/")
    if aspect == "any-length":
        return f"{binding}/accuracy/non-unit"
    return f"{binding}/{'accuracy' if aspect == 'computed' else aspect}/{region}"


def symptoms(subject):
    """(place, whether it went unanswered, grade) for each check that shows a finding first-hand."""
    return {
        (place(check), found.unanswered and found.grade != "convention", found.grade)
        for found in rotcheck.findings(subject)
        for check in found.checks
    }


def matched(seen, globs, fault, grades=None):
    kinds = [(fault.unanswered, grade) for grade in grades or [fault.grade]]
    return {s for s in seen if s[1:] in kinds and any(fnmatchcase(s[0], glob) for glob in globs)}


def unconfirmed(seen, faults):
    known = (matched(seen, f.checks, f) | matched(seen, f.also, f, GRADES) for f in faults)
    return sorted(seen.difference(*known))


def not_found(seen, faults):
    return [glob for fault in faults for glob in fault.checks if not matched(seen, [glob], fault)]


@pytest.mark.parametrize(("name", "precision"), SUBJECTS)
def test_the_findings_are_the_confirmed_faults(name, precision, unavailable):
    source, faults = f"{name}:{precision}", TABLE[name].faults_in(precision)
    try:
        subject = judged(source, effort="quick")
    except UnavailableError as error:
        unavailable(str(error))
    if reason := other_version(name, subject.version):
        pytest.skip(reason)
    seen = symptoms(subject)
    # Quick effort may miss a rare fault, which normal effort must not.
    if rare := not_found(seen, faults):
        seen |= symptoms(
            judged(source, only=rare + [g.replace("/accuracy/", "/computed/") for g in rare])
        )
    assert unconfirmed(seen, faults) == []
    assert not_found(seen, faults) == []


def test_the_comparison_notices_a_difference_either_way():
    faults = TABLE["scipy"].faults
    right = {(glob, False, "wrong") for glob in faults[0].checks}
    assert (unconfirmed(right, faults), not_found(right, faults)) == ([], [])
    for extra in [
        ("slerp/accuracy/general", False, "wrong"),
        (faults[0].checks[0], True, "wrong"),
        (faults[0].checks[0], False, "inaccurate"),
    ]:
        assert unconfirmed(right | {extra}, faults) == [extra]
    assert not_found(set(), faults) == faults[0].checks


def test_the_table_covers_every_library_that_a_registry_serves():
    others = {"reference", "spec", "spec-as-published", "phynity"}
    assert set(TABLE) == set(bundled()) - others


def test_each_python_entry_has_its_confirmation():
    text = Path(__file__).with_name("test_python_libraries.py").read_text(encoding="utf-8")
    functions = (node.name for node in ast.parse(text).body if isinstance(node, ast.FunctionDef))
    assert {name for name in functions if name.startswith("test_")} == {
        f"test_{name.replace('-', '_')}_{fault.confirmation}"
        for name in TABLE.keys() - NATIVE.keys()
        for fault in TABLE[name].faults
    }
