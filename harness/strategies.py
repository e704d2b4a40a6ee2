"""Hypothesis strategies for your own tests. They lean towards the inputs that break rotation code.

Values are fresh NumPy arrays of the given precision in the canonical form, and shrink towards
round angles and plain axes. `region` takes the names that `rotcheck list checks` shows.
"""

from collections.abc import Sequence

import numpy as np
from hypothesis import strategies as st

from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import operation_named, pack
from rotcheck.contract.precision import Array, parse_precision, rounded
from rotcheck.contract.profiles import Limits, profile_named
from rotcheck.contract.subject import Subject
from rotcheck.reports.wording import case_lines
from rotcheck.suites.checks.catalog import accuracy_checks, check_named, unsupported_reason
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.drawing import dials
from rotcheck.suites.engine.trial import Examiner

Arguments = tuple[Array, ...]


def _of_check(check: Check) -> st.SearchStrategy[Arguments]:
    def of_family(index: int) -> st.SearchStrategy[Array]:
        settings = dials(check.region.families[index].params)
        return settings.map(lambda values: check.build(index, np.array(values)[:, None]))

    rows = st.one_of([of_family(index) for index in range(len(check.region.families))])
    inside = rows.filter(lambda row: bool(check.contains(row)[0]))
    return inside.map(lambda row: tuple(f[0] for f in check.unpack(row.astype(check.precision))))


def cases(check: str, *, precision: str = "float64") -> st.SearchStrategy[Arguments]:
    """The inputs of the check with this id, as a tuple; see `assert_holds`."""
    return _of_check(check_named(check, parse_precision(precision)))


def inputs(
    operation: str, region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """The arguments of an operation: from one region, or from all but "non-unit"."""
    checks = accuracy_checks(operation_named(operation).name, parse_precision(precision))
    by_region = {check.region.name: check for check in checks}
    if region is None:
        return st.one_of([_of_check(c) for name, c in by_region.items() if name != "non-unit"])
    if region not in by_region:
        raise unknown("region", region, by_region)
    return _of_check(by_region[region])


def _first(operation: str, region: str | None, precision: str) -> st.SearchStrategy[Array]:
    return inputs(operation, region, precision=precision).map(lambda arguments: arguments[0])


def unit_quaternions(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Of either sign: ordinary, near zero angle, near a half turn, and at or near both poles."""
    if region is not None:
        return _first("quat_to_euler" if "pole" in region else "quat_to_matrix", region, precision)
    return _first("quat_to_matrix", None, precision) | _first("quat_to_euler", None, precision)


def rotation_matrices(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    return _first("matrix_to_quat", region, precision)


def euler_angles(
    region: str | None = None, *, sequence: str = "xyz", precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """The default sequence is (roll, pitch, yaw)."""
    return _first(f"euler_to_quat.{sequence}", region, precision)


def rotation_vectors(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    return _first("rotvec_to_quat", region, precision)


def axis_angles(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    return inputs("axis_angle_to_quat", region, precision=precision)


def quaternion_pairs(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """Ordinary, equal, opposite, nearly either, and orthogonal."""
    return inputs("angle_between", region, precision=precision)


def vectors(*, precision: str = "float64") -> st.SearchStrategy[Array]:
    """From tiny to huge, zero included."""
    regions = ("general", "tiny-vector", "huge-vector")
    pairs = st.one_of([inputs("rotate_vector", name, precision=precision) for name in regions])
    return pairs.map(lambda arguments: arguments[1])


def assert_holds(
    subject: Subject, check: str, arguments: Sequence[Array], *, profile: str = "spec"
) -> None:
    """Hold an adapter to one check on one case, as drawn by `cases`."""
    __tracebackhide__ = True
    session = Session(subject, Limits(profile_named(profile)))
    examiner = Examiner(session, check_named(check, session.precision))
    if reason := unsupported_reason(session, examiner.check):
        raise RotcheckError(f"{check} does not apply to {session.info.name}: {reason}")
    row = pack([np.asarray(argument, float)[None] for argument in arguments], 1)
    trial = examiner.evaluate(rounded(row, session.precision))
    if trial.failing[0] and not examiner.excuse:
        shown = case_lines(
            trial.witness(0), trial.outcome.metric, trial.tolerance, session.precision
        )
        raise AssertionError("\n".join([check, *(f"{label}: {text}" for label, text in shown)]))
