"""The input space of each operation."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs import angle_spaces, listed, pair_spaces, rotation_spaces
from rotcheck.suites.inputs import families as f
from rotcheck.suites.inputs.params import Family, magnitude, number, single
from rotcheck.suites.inputs.regions import Region, Space, is_non_unit, is_unit, within
from rotcheck.suites.oracle import algebra as qa

_FRACTIONS = (0.5, 0, 1, 0.25, 0.75, *(k / 10 for k in range(1, 10)), 1 / 3, 0, -0.0, 1, 1, 0.5)
_MULTIPLES = (2, -1, 0.5, 0, 1, 3, -0.5, 1.5, -2, -3, -0.0)


def _nothing(_: float) -> Space:
    everywhere = Region("general", (Family((), lambda: ()),), lambda: np.array(True))
    return Space((everywhere,), ())


def _raw(space: Space, eps: float, *choices: str) -> Space:
    """For plain algebra, where any non-unit input is fair and a rotation type cannot serve."""
    region = replace(
        space.only("non-unit").regions[0],
        contains=lambda *fields: is_non_unit(eps, *fields),
        choices=(*choices, "rotations_only"),
    )
    return space.without("non-unit").plus([region])


def _raw_quaternions(eps: float, *choices: str) -> Space:
    return _raw(rotation_spaces.quaternions(eps), eps, *choices)


def _with_number(space: Space, low: float, high: float, marks: tuple[float, ...]) -> Space:
    family = single(number(low, high, *marks))
    return space.extended([family], np.array(marks[:3]), lambda t: within(t, low, high))


def _blends(eps: float) -> Space:
    return _with_number(pair_spaces.quaternion_pairs(eps), 0, 1, _FRACTIONS)


def _vector_rotations(eps: float) -> Space:
    # The squares of these lengths stay finite and normal, so plain code has no excuse.
    extreme = 1e15 if eps > 1e-10 else 1e100
    vectors = np.concatenate([np.eye(3), np.zeros((1, 3))])

    def ordinary(v: Array) -> Array:
        return np.asarray(within(qa.length(v), 1e-3, 1e3) | (v == 0).all(axis=1))

    def sized(name: str, low: float, high: float) -> Region:
        return Region(
            name,
            (f.ROTATION * f.scaled(f.DIRECTION, magnitude(low, high)),),
            lambda q, v: is_unit(eps, q) & within(qa.length(v), low, high) & ~ordinary(v),
        )

    everyday = f.scaled(f.VECTOR, magnitude(1e-2, 1e2))
    space = rotation_spaces.quaternions(eps).extended([everyday], vectors, ordinary)
    return space.plus([sized("tiny-vector", 1 / extreme, 1e-3), sized("huge-vector", 1e3, extreme)])


_SPACES: dict[str, Callable[..., Space]] = {
    "identity": _nothing,
    "rot_x": angle_spaces.angles,
    "rot_y": angle_spaces.angles,
    "rot_z": angle_spaces.angles,
    "multiply": lambda eps: _raw(pair_spaces.quaternion_pairs(eps), eps, "unit_input"),
    "scale": lambda eps: _with_number(_raw_quaternions(eps), -100, 100, _MULTIPLES),
    "conjugate": lambda eps: _raw_quaternions(eps, "unit_input"),
    "inverse": lambda eps: _raw_quaternions(eps, "unit_input"),
    # These, and scale, exist for other lengths than 1, so they cannot ask for unit input.
    "norm": _raw_quaternions,
    "normalize": _raw_quaternions,
    "rotate_vector": _vector_rotations,
    "angle_between": pair_spaces.quaternion_pairs,
    "quat_to_matrix": rotation_spaces.quaternions,
    "matrix_to_quat": rotation_spaces.matrices,
    "quat_to_euler": rotation_spaces.euler_quaternions,
    "euler_to_quat": rotation_spaces.euler_triples,
    "quat_to_axis_angle": rotation_spaces.quaternions,
    "axis_angle_to_quat": angle_spaces.axis_angles,
    "slerp": _blends,
    # Whether a linear blend normalises its ends first is nowhere agreed.
    "nlerp": lambda eps: _blends(eps).without("non-unit"),
    "rotation_between": pair_spaces.vector_pairs,
    "quat_to_rotvec": rotation_spaces.quaternions,
    "rotvec_to_quat": angle_spaces.rotvecs,
    "integrate": angle_spaces.rates,
    # The power of a non-unit quaternion is not a rotation.
    "power": lambda eps: _with_number(
        rotation_spaces.quaternions(eps).without("non-unit"), -3, 3, _MULTIPLES
    ),
    "slerp_extrapolate": lambda eps: _with_number(
        pair_spaces.quaternion_pairs(eps).without("non-unit"), -3, 3, _MULTIPLES
    ),
    "weighted_mean": pair_spaces.clusters,
    "nearest_rotation": rotation_spaces.noisy_matrices,
}


@cache
def space_of(name: str, eps: float) -> Space:
    """The inputs of an operation, for a subject with machine epsilon `eps`."""
    operation = OPERATIONS[name]
    extra = [operation.sequence] if operation.sequence else []
    return _SPACES[operation.family](eps, *extra)


def _anywhere(name: str, family: Family, eps: float, cases: tuple[Array, ...]) -> Space:
    def contains(*fields: Array) -> Array:
        return is_unit(eps, *(field for field in fields if field.shape[1:] == (4,)))

    return Space((Region(name, (family,), contains),), cases)


@cache
def rotation_tuples(eps: float, count: int, with_vector: bool = False) -> Space:
    """Any `count` unit quaternions, for laws that have no singular set."""
    family = f.ROTATION
    for _ in range(count - 1):
        family *= f.ROTATION
    tables = [listed.cube()[::11]] * count
    if with_vector:
        family, tables = family * f.DIRECTION, [*tables, np.eye(3)]
    return _anywhere("general", family, eps, listed.combinations(*tables))


@cache
def basis_pairs() -> Space:
    """Every pair from ±1, ±i, ±j, ±k."""

    def on_basis(a: Array, b: Array) -> Array:
        return np.asarray((np.abs(a).sum(axis=1) == 1) & (np.abs(b).sum(axis=1) == 1))

    def nearest(q: Array) -> tuple[Array]:
        return (listed.basis()[np.argmax(q @ listed.basis().T, axis=1)],)

    member = f.ROTATION.then(nearest)
    cases = listed.combinations(listed.basis(), listed.basis())
    return Space((Region("basis", (member * member,), on_basis),), cases)
