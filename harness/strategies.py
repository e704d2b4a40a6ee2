"""Hypothesis strategies for your own tests. They favour the inputs that break rotation code.

Values are fresh NumPy arrays of the given precision, with quaternions as (w, x, y, z) and angles in
radians. They shrink towards round angles and the coordinate axes. A `region` is a class of inputs,
such as "half-turn"; `rotcheck list checks` shows the names.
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
    """Generate the inputs of the check with this id, as tuples to pass to `assert_holds`.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.cases("quat_to_euler/accuracy/near-pole+90"))
    ... def test_pitch_is_near_gimbal_lock(case):
    ...     assert ref.quat_to_euler(*case)[1] > np.radians(79)
    >>> test_pitch_is_near_gimbal_lock()
    """
    found = check_named(check, parse_precision(precision))
    return _of_region(found.region, found.property.fields, found.precision)


def inputs(
    operation: str, region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """Generate tuples of arguments for an operation, from one region or all but "non-unit".

    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.inputs("slerp"))
    ... def test_slerp_gives_unit_length(arguments):
    ...     assert abs(ref.norm(ref.slerp(*arguments)) - 1) < 1e-12
    >>> test_slerp_gives_unit_length()
    """
    found = operation_named(operation)
    return _of_space(partial(space_of, found.name), found.inputs, region, precision)


def _in_form(
    name: str, region: str | None, precision: str, sequence: str = "", towards: str = ""
) -> st.SearchStrategy[Arguments]:
    """Generate rotations in one representation, from its regions or those of the form `towards`."""
    space = form_named(towards).approaches[name] if towards else form_named(name).space
    return _of_space(lambda eps: space(eps, sequence), fields(FORMS[name][0]), region, precision)


def unit_quaternions(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Generate unit quaternions of either sign.

    They include tiny angles, half turns, and pitches at and near gimbal lock.

    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.unit_quaternions())
    ... def test_round_trip(q):
    ...     assert ref.angle_between(q, ref.euler_to_quat(ref.quat_to_euler(q))) < 1e-9
    >>> test_round_trip()
    """
    aims = ["", "euler"] if region is None else ["euler" if "pole" in region else ""]
    both = [_in_form("quat", region, precision, CANONICAL_SEQUENCE, aim) for aim in aims]
    return st.one_of(both).map(itemgetter(0))


def rotation_matrices(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Generate 3 × 3 rotation matrices, including tiny angles and half turns.

    >>> import numpy as np
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.rotation_matrices())
    ... def test_transpose_is_inverse(m):
    ...     assert np.allclose(m @ m.T, np.eye(3))
    >>> test_transpose_is_inverse()
    """
    return _in_form("matrix", region, precision).map(itemgetter(0))


def euler_angles(
    region: str | None = None, *, sequence: str = "xyz", precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Generate triples of Euler angles, including gimbal lock. "xyz" is (roll, pitch, yaw).

    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.euler_angles(sequence="ZYZ"))
    ... def test_gives_a_rotation(angles):
    ...     ref.validate_matrix(ref.euler_to_matrix(angles, "ZYZ"))
    >>> test_gives_a_rotation()
    """
    if sequence not in SEQUENCES:
        raise unknown("Euler sequence", sequence, SEQUENCES)
    return _in_form("euler", region, precision, sequence).map(itemgetter(0))


def rotation_vectors(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Array]:
    """Generate rotation vectors (axis times angle), including tiny angles and half turns.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.rotation_vectors())
    ... def test_the_axis_stays(v):
    ...     assert np.allclose(ref.rotvec_to_matrix(v) @ v, v)
    >>> test_the_axis_stays()
    """
    return _in_form("rotvec", region, precision).map(itemgetter(0))


def axis_angles(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """Generate pairs of a unit axis and an angle, including tiny angles and half turns.

    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.axis_angles())
    ... def test_gives_a_rotation(pair):
    ...     ref.validate_matrix(ref.axis_angle_to_matrix(*pair))
    >>> test_gives_a_rotation()
    """
    return _in_form("axis_angle", region, precision)


def quaternion_pairs(
    region: str | None = None, *, precision: str = "float64"
) -> st.SearchStrategy[Arguments]:
    """Generate pairs of unit quaternions.

    They include equal ones, q with -q, pairs close to those, and pairs with a zero dot product.

    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.quaternion_pairs())
    ... def test_slerp_ends_at_b(pair):
    ...     a, b = pair
    ...     assert ref.angle_between(ref.slerp(a, b, 1), b) < 1e-9
    >>> test_slerp_ends_at_b()
    """
    return _of_space(pair_spaces.quaternion_pairs, fields("a:quat b:quat"), region, precision)


def vectors(*, precision: str = "float64") -> st.SearchStrategy[Array]:
    """Generate 3D vectors from tiny to huge, including the zero vector.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> @given(strategies.vectors(precision="float32"))
    ... def test_nothing_overflows(v):
    ...     assert np.isfinite(ref.rotate_vector([1, 1, 0, 0], v)).all()
    >>> test_nothing_overflows()
    """
    held, regions = fields("q:quat v:vector"), ("general", "tiny-vector", "huge-vector")
    pairs = [_of_space(rotated_vectors, held, name, precision) for name in regions]
    return st.one_of(pairs).map(itemgetter(1))


def assert_holds(
    subject: Subject, check: str, arguments: Sequence[Array], *, profile: str = "spec"
) -> None:
    """Run one check on one input from `cases`, and raise AssertionError if the adapter fails it.

    >>> import numpy as np
    >>> import rotcheck
    >>> from hypothesis import given
    >>> from rotcheck import strategies
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(name="norm")(np.linalg.norm)
    >>> @given(strategies.cases("norm/accuracy/general"))
    ... def test_norm(case):
    ...     strategies.assert_holds(adapter, "norm/accuracy/general", case)
    >>> test_norm()
    """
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
