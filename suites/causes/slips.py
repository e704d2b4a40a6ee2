"""Typos in a formula. Each is found by a small change to the result that makes it right."""

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from rotcheck.contract.operations import LABELS, Field, Kind, Operation, pack, unpack
from rotcheck.contract.precision import Array
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.forms import rotation
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import WRONG

# This many different answers are needed, since a few can be rearranged into right ones by chance.
_VARIED = 6
# Where each right number is found in the result, and with which sign.
Arrangement = tuple[tuple[int, ...], tuple[int, ...]]


def _names(field: Field, operation: Operation) -> list[str]:
    if field.kind is not Kind.EULER:
        return [*LABELS.get(field.kind, [f"the {field.name}"])]
    if operation.named_sequence:
        return [f"the {place} angle" for place in ("first", "second", "third")]
    return ["roll", "pitch", "yaw"]


def _parts(case: Case) -> Iterator[tuple[str, slice | Array]]:
    """The parts of a result that one slip can spoil, each with its columns."""
    start, operation = 0, case.operation
    for field in operation.outputs:
        names = _names(field, operation)
        if field.kind is Kind.VECTOR and start:
            names = [f"{field.name} {name}" for name in names]
        turns = case.trial.outcome.metric in (*metrics.ROTATIONS, Metric.POSE)
        if field.kind is Kind.QUAT and turns:
            names[0] = "w (or, equally, of x, y and z together)"
        elif field.kind is Kind.QUAT:
            yield "the vector part", slice(start + 1, start + 4)
        elif field.kind is Kind.TWIST:
            yield from (("the linear part", slice(0, 3)), ("the angular part", slice(3, 6)))
        elif field.kind is Kind.MATRIX6:
            yield "the corner block", np.arange(36).reshape(6, 6)[:3, 3:].ravel()
        if field.shape:
            whole = field.name if len(operation.outputs) > 1 else "result"
            yield f"the whole {whole}", slice(start, start + field.width)
        for index, name in enumerate(names, start):
            yield name, slice(index, index + 1)
        start += field.width


def _table(case: Case) -> Array:
    return pack(case.outputs, len(case.chosen))


def _fixed_by_table(case: Case, table: Array) -> bool:
    return case.fixed_by_outputs(unpack(case.operation.outputs, table))


def _part_to_multiply(case: Case, factor: float) -> str | None:
    for name, columns in _parts(case):
        table = _table(case)
        table[:, columns] *= factor
        if _fixed_by_table(case, table):
            return name
    return None


@cause(
    "sign",
    "One part of the result has the wrong sign.",
    why="""Formulas for the two poles, and for a rotation and its inverse, differ only in signs, so
        a copied line easily keeps the wrong one. Check the sign of that part against the
        definition, in the branch that the failing input takes.""",
    test="Negating that one part gives the right answer.",
    wrong="""
        def conjugate(q):
            return [q[0], -q[1], q[2], -q[3]]""",
    right="""
        def conjugate(q):
            return [q[0], -q[1], -q[2], -q[3]]""",
)
def sign(case: Case) -> Found | None:
    if (name := _part_to_multiply(case, -1)) is None:
        return None
    text = f"The sign of {name} is flipped{case.where}: negating it fixes the result."
    return Found(text, name, case.width)


@cause(
    "half-angle",
    "An angle comes out twice or half as large as it should.",
    why="""A quaternion holds the sine and cosine of half its angle. The factor of two is easily
        forgotten on the way in or out, or applied twice.""",
    test="Doubling or halving the angle of the result gives the right answer.",
    wrong="""
        def rot_x(angle):
            return [math.cos(angle), math.sin(angle), 0, 0]""",
    right="""
        def rot_x(angle):
            return [math.cos(angle / 2), math.sin(angle / 2), 0, 0]""",
)
def half_angle(case: Case) -> Found | None:
    field, (*others, last) = case.operation.outputs[-1], case.outputs
    for factor, size in ((2, "half"), (0.5, "twice")):
        if field.kind is Kind.ANGLE or field.role in ("rotvec", "rate"):
            fixed = case.fixed_by_outputs([*others, factor * last])
        elif case.trial.outcome.metric is Metric.QUATERNION:
            # Halving an angle has two answers, so it is always the smaller one that is doubled.
            both = rotation(field, last), rotation(field, case.expected[0])
            small, large = both[:: 1 if factor == 2 else -1]
            gap = metrics.geodesic(qa.multiply(small, small), large)
            # Ignore results near the identity, which other causes explain better.
            turns = all(qa.length(q[:, 1:])[0] > case.errors[0] / 10 for q in (small, large))
            fixed = turns and case.holds(gap < case.errors / 1000)
        else:
            return None
        if fixed:
            text = f"The angle is {size} as large as it should be{case.where}."
            return Found(text, width=case.width)
    return None


def _arrangements(field: Field) -> Iterator[Arrangement]:
    if field.kind is not Kind.MATRIX:
        yield from product(permutations(range(field.width)), product((1, -1), repeat=field.width))
        return
    cells = np.arange(9).reshape(3, 3)
    yield tuple(cells.T.ravel()), (1,) * 9
    for a, b in permutations(range(9), 2):
        yield tuple(b if i == a else a if i == b else i for i in range(9)), (1,) * 9
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        yield tuple(cells[[*order]].ravel()), tuple(np.repeat(signs, 3).tolist())
        yield tuple(cells[:, order].ravel()), signs * 3


def _moved(way: Arrangement) -> list[int]:
    """The places that it changes, in the order in which the result has them."""
    changed = [i for i, pair in enumerate(zip(*way, strict=True)) if pair != (i, 1)]
    return sorted(changed, key=way[0].__getitem__)


@cause(
    "permuted",
    "The right numbers are in the wrong places of the result.",
    why="""Two indices are swapped, or a branch was copied from another axis and not fully
        renamed. Compare each assignment in that branch with the definition.""",
    test="Putting the numbers of the result in another order gives the right answer.",
    wrong="""
        def conjugate(q):
            return [q[0], -q[2], -q[1], -q[3]]""",
    right="""
        def conjugate(q):
            return [q[0], -q[1], -q[2], -q[3]]""",
)
def permuted(case: Case) -> Found | None:
    field, table = case.operation.outputs[0], _table(case)
    size, varied = field.width, len(np.unique(np.abs(table).round(1), axis=0))
    # The numbers of a twist, or of its Jacobian, have too many arrangements to try.
    if size not in (3, 4, 9) or varied < _VARIED or case.errors[0] < WRONG:
        return None

    def arranged(values: Array, way: Arrangement) -> Array:
        return np.concatenate([values[:, way[0]] * way[1], values[:, size:]], axis=1)

    ways = [way for way in _arrangements(field) if _moved(way)]
    ways.sort(key=lambda way: (len(_moved(way)), way[1].count(-1)))
    # Try all arrangements on one input in a single batch, which rules out nearly all of them.
    tried = np.concatenate([arranged(table[-1:], way) for way in ways])
    inputs = [np.repeat(values[-1:], len(ways), axis=0) for values in case.inputs]
    errors = case.judge(inputs, unpack(case.operation.outputs, tried)).error
    for way in (ways[index] for index in np.flatnonzero(errors < case.errors[-1] / 4)[:16]):
        if _fixed_by_table(case, arranged(table, way)):
            names, (order, signs) = _names(field, case.operation), way
            slots = ", ".join(names[order[i]] for i in _moved(way))
            held = ", ".join("-" * int(signs[i] < 0) + names[i] for i in _moved(way))
            text = f"In place of ({slots}) the result has ({held}){case.where}."
            return Found(text, held, case.width)
    return None


@cause(
    "one-entry",
    "One number of the result is wrong, and the others are right.",
    why="""A product or a matrix that is written out by hand has several similar lines, and one of
        them has a typo. In a rotation matrix the entries across the diagonal differ only in one
        sign, which is a quick way to spot it.""",
    test="Only that number differs from the right result.",
    wrong="""
        def quat_to_matrix(q):
            w, x, y, z = q
            return [[1 - 2*(y*y + z*z), 2*(x*y - w*z), 2*(x*z + w*y)],
                    [2*(x*y + w*z), 1 - 2*(x*x + z*z), 2*(y*z - w*x)],
                    [2*(x*z - w*y), 2*(y*z + w*z), 1 - 2*(x*x + y*y)]]""",
    right="""
        def quat_to_matrix(q):
            w, x, y, z = q
            return [[1 - 2*(y*y + z*z), 2*(x*y - w*z), 2*(x*z + w*y)],
                    [2*(x*y + w*z), 1 - 2*(x*x + z*z), 2*(y*z - w*x)],
                    [2*(x*z - w*y), 2*(y*z + w*x), 1 - 2*(x*x + y*y)]]""",
)
def one_entry(case: Case) -> Found | None:
    field, *more = case.operation.outputs
    if more or field.width == 1 or case.errors[0] < WRONG:
        return None
    actual, expected = _table(case), pack(case.expected, len(case.chosen))
    signed = case.trial.outcome.metric is Metric.QUATERNION and not case.gives_form
    signs = (1, -1) if signed else (1,)
    offs = [np.abs(actual - sign * expected) > case.errors[:, None] / 1000 for sign in signs]
    for index, name in enumerate(_names(field, case.operation)):
        alone = np.arange(field.width) == index
        only = np.logical_or.reduce([(off == alone).all(axis=1) for off in offs])
        # Where the others are all but zero, they could hardly be wrong.
        if case.holds(only) and np.abs(expected[:, ~alone]).max(axis=0).min() > WRONG:
            note = " (row, then column, counted from 0)" * (len(field.shape) == 2)
            return Found(f"Only {name}{note} is wrong, and the rest of the result is right.", name)
    return None


@cause(
    "unit-output",
    "The result points the right way, but is not normalised.",
    why="""A blend of two unit quaternions is shorter than 1, and so is an axis that was divided by
        the wrong length. Such a quaternion scales every vector that it rotates. Normalise the
        result in every branch, the shortcuts too.""",
    test="Normalising the result gives the right answer.",
    wrong="""
        def nlerp(a, b, t):
            return (1 - t) * a + math.copysign(t, a @ b) * b""",
    right="""
        def nlerp(a, b, t):
            q = (1 - t) * a + math.copysign(t, a @ b) * b
            return q / np.linalg.norm(q)""",
)
def unit_output(case: Case) -> Found | None:
    metric, (first, *rest) = case.trial.outcome.metric, case.outputs
    if metric not in (Metric.QUATERNION, Metric.AXIS_ANGLE, *metrics.AIMS) or case.gives_form:
        return None
    # A result that is all but zero has no direction to speak of.
    if qa.length(first)[0] < case.eps**0.5 or not case.fixed_by_outputs([qa.unit(first), *rest]):
        return None
    what = "axis" if metric is Metric.AXIS_ANGLE else "result"
    text = f"The {what} is not of unit length{case.where}: normalising it fixes it."
    return Found(text, width=case.width)


@cause(
    "long-path",
    "It goes the long way round.",
    why="""q and -q are the same rotation, so two quaternions with a negative dot product are
        joined by the long arc. Negate one of them first whenever the dot product is below zero,
        before any test for a shortcut.""",
    test="The result is right for the other arc.",
    wrong="""
        def nlerp(a, b, t):
            q = (1 - t) * a + t * (-b if a @ b < -0.5 else b)
            return q / np.linalg.norm(q)""",
    right="""
        def nlerp(a, b, t):
            q = (1 - t) * a + t * (-b if a @ b < 0 else b)
            return q / np.linalg.norm(q)""",
)
def long_path(case: Case) -> Found | None:
    trial, scale = case.trial, case.trial.outcome.scale
    if case.keeps_signs:
        short = case.holds(trial.plain.error[case.chosen] <= trial.tolerance)
        return (
            Found("It takes the short arc here, though elsewhere it does not.") if short else None
        )
    if scale is not None and judge_of(case.operation.name).arcs:
        # A rate along the long arc is a full turn too fast.
        (rates,) = case.outputs
        turns = qa.length(rates) * scale[case.chosen] / (2 * np.pi)
        fixed = case.fixed_by_outputs([qa.times(rates, 1 - 1 / turns)])
    else:
        # From q to -q every direction is a long arc, so this proves nothing if the function is
        # wrong for ordinary input too.
        vague = (
            "refuses_opposite" in trial.check.choices and case.live and case.ordinary.wrong.any()
        )
        fixed = "long_path" in trial.plain.under and not vague
        fixed = fixed and case.fixed_by_outputs(case.outputs, "long_path")
    text = "It goes the long way round{}: the result lies on the other arc."
    return Found(text.format(case.where), width=case.width) if fixed else None
