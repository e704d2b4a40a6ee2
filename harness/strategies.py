"""Hypothesis strategies for your own tests. They lean towards the inputs that break rotation code.

Values are fresh NumPy arrays of the given precision in the canonical form, and shrink towards
round angles and plain axes. `region` takes the names that `rotcheck list checks` shows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter

import numpy as np
from hypothesis import strategies as st

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import (
    CANONICAL_SEQUENCE,
    FORMS,
    SEQUENCES,
    Field,
    fields,
    operation_named,
    pack,
    unpack,
)
from rotcheck.contract.precision import EPSILON, Array, Precision, parse_precision, rounded
from rotcheck.contract.profiles import Limits, profile_named
from rotcheck.contract.subject import Subject
from rotcheck.reports.wording import case_lines
from rotcheck.suites.checks.catalog import check_named, unsupported_reason
from rotcheck.suites.checks.forms import form_named
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.checks.records import space_of
from rotcheck.suites.engine.drawing import dials
from rotcheck.suites.engine.trial import examiner_for
from rotcheck.suites.inputs import pair_spaces
from rotcheck.suites.inputs.params import Family
from rotcheck.suites.inputs.regions import Region, Space
from rotcheck.suites.inputs.spaces import rotated_vectors

Arguments = tuple[Array, ...]


def _of_region(
    region: Region, held: Sequence[Field], precision: Precision
) -> st.SearchStrategy[Arguments]:
    def of_family(family: Family) -> st.SearchStrategy[Array]:
        built = dials(family.params).map(lambda values: family.build(*np.array(values)[:, None]))
        return built.map(lambda arrays: rounded(pack(arrays, 1), precision))

    def holds(row: Array) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.all(region.contains(*unpack(held, row))))

    inside = st.one_of([*map(of_family, region.families)]).filter(holds)
    return inside.map(lambda row: tuple(array[0] for array in unpack(held, row.astype(precision))))


def _of_space(
    space: Callable[[float], Space], held: Sequence[Field], region: str | None, precision: str
) -> st.SearchStrategy[Arguments]:
    chosen = parse_precision(precision)
    by_name = {one.name: one for one in space(EPSILON[chosen]).regions}
    if region is not None and region not in by_name:
        raise unknown("region", region, by_name)
    names = [name for name in by_name if name != "non-unit"] if region is None else [region]
    return st.one_of([_of_region(by_name[name], held, chosen) for name in names])


def cases(check: str, *, precision: str = "float64") -> st.SearchStrategy[Arguments]:
    """The inputs of the check with this id, as a tuple; see `assert_holds`."""
    found = check_named(check, parse_precision(precision))
    return _of_region(found.region, found.property.fields, found.precision)


def inputs(
    operation: str, region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """The arguments of an operation: from one region, or from all but "non-unit"."""
    found = operation_named(operation)
    return _of_space(partial(space_of, found.name), found.inputs, region, precision)


def _in_form(
    name: str, region: str | None, precision: str, sequence: str = "", towards: str = ""
) -> st.SearchStrategy[Arguments]:
    """Rotations in one representation, by its own regions or by those of the form `towards`."""
    space = form_named(towards).approaches[name] if towards else form_named(name).space
    return _of_space(lambda eps: space(eps, sequence), fields(FORMS[name][0]), region, precision)


def unit_quaternions(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Of either sign: ordinary, near zero angle, near a half turn, and at or near both poles."""
    aims = ["", "euler"] if region is None else ["euler" if "pole" in region else ""]
    both = [_in_form("quat", region, precision, CANONICAL_SEQUENCE, aim) for aim in aims]
    return st.one_of(both).map(itemgetter(0))


def rotation_matrices(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    return _in_form("matrix", region, precision).map(itemgetter(0))


def euler_angles(
    region: str | None = None, *, sequence: str = "xyz", precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """The default sequence is (roll, pitch, yaw)."""
    if sequence not in SEQUENCES:
        raise unknown("Euler sequence", sequence, SEQUENCES)
    return _in_form("euler", region, precision, sequence).map(itemgetter(0))


def rotation_vectors(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    return _in_form("rotvec", region, precision).map(itemgetter(0))


def axis_angles(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    return _in_form("axis_angle", region, precision)


def quaternion_pairs(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """Ordinary, equal, opposite, nearly either, and orthogonal."""
    return _of_space(pair_spaces.quaternion_pairs, fields("a:quat b:quat"), region, precision)


def vectors(*, precision: str = "float64") -> st.SearchStrategy[Array]:
    """From tiny to huge, zero included."""
    held, regions = fields("q:quat v:vector"), ("general", "tiny-vector", "huge-vector")
    pairs = [_of_space(rotated_vectors, held, name, precision) for name in regions]
    return st.one_of(pairs).map(itemgetter(1))


def assert_holds(
    subject: Subject, check: str, arguments: Sequence[Array], *, profile: str = "spec"
) -> None:
    """Hold an adapter to one check on one case, as drawn by `cases`."""
    __tracebackhide__ = True
    session = Session(subject, Limits(profile_named(profile)))
    examiner = examiner_for(session, check)
    unbound = examiner.id != check and f"no {CheckId.parse(check).binding}"
    if reason := unsupported_reason(examiner.session, examiner.check) or unbound:
        raise RotcheckError(f"{check} does not apply to {session.info.name}: {reason}")
    row = pack([np.asarray(argument, float)[None] for argument in arguments], 1)
    trial = examiner.evaluate(rounded(row, examiner.check.precision))
    if trial.failing[0] and not examiner.excuse:
        shown = case_lines(
            trial.witness(0), trial.outcome.metric, trial.tolerance, session.precision
        )
        raise AssertionError("\n".join([check, *(f"{label}: {text}" for label, text in shown)]))
