"""SciPy's spatial.transform.Rotation, Slerp and RigidTransform."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Array, Precision

MODULE = "scipy"
# float32 NumPy input is widened on entry.
PRECISIONS: tuple[Precision, ...] = ("float64",)


def _davenport(sequence: str) -> tuple[Array, str]:
    """The axes and the order of an Euler sequence."""
    axes = np.eye(3)[["xyz".index(axis) for axis in sequence.lower()]]
    return axes, "intrinsic" if sequence.isupper() else "extrinsic"


def build(precision: Precision) -> Adapter:
    import scipy
    from scipy.spatial import transform
    from scipy.spatial.transform import Rotation, Slerp

    adapter = Adapter("scipy", precision, version=scipy.__version__, quat_order="xyzw")
    adapter.declare(
        "rotations_only",
        "Rotation.from_quat is documented to scale every quaternion to unit length",
        ["multiply", "inverse"],
    )
    release = tuple(map(int, re.findall(r"\d+", scipy.__version__)[:3]))
    # from_quat normalises. Only calling Rotation directly avoids that, and the docs forbid it.
    load = Rotation.from_quat

    def to_euler(q: Array, sequence: str = "ZYX") -> object:
        return load(q).as_euler(sequence)

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return Rotation.from_euler(sequence, angles).as_quat()

    def matrix_to_euler(m: Array, sequence: str = "ZYX") -> object:
        return Rotation.from_matrix(m).as_euler(sequence)

    def euler_to_matrix(angles: Array, sequence: str = "xyz") -> object:
        return Rotation.from_euler(sequence, angles).as_matrix()

    def to_davenport(q: Array, sequence: str) -> object:
        return load(q).as_davenport(*_davenport(sequence))

    def from_davenport(angles: Array, sequence: str) -> object:
        return Rotation.from_davenport(*_davenport(sequence), angles).as_quat()

    def pose(q: Array, translation: Array) -> Any:
        return transform.RigidTransform.from_components(translation, load(q))

    def parts(rigid: Any) -> object:
        translation, rotation = rigid.as_components()
        return rotation.as_quat(), translation

    batched: dict[str, Callable[..., object]] = {
        "identity@Rotation.identity": lambda: Rotation.identity().as_quat(),
        # Every release accepts a column of angles as a batch of rotations about one axis.
        "rot_x@Rotation.from_euler": lambda angle: from_euler(angle[:, None], "x"),
        "rot_y@Rotation.from_euler": lambda angle: from_euler(angle[:, None], "y"),
        "rot_z@Rotation.from_euler": lambda angle: from_euler(angle[:, None], "z"),
        "multiply@Rotation.__mul__": lambda a, b: (load(a) * load(b)).as_quat(),
        "inverse@Rotation.inv": lambda q: load(q).inv().as_quat(),
        "normalize@Rotation.from_quat": lambda q: load(q).as_quat(),
        "rotate_vector@Rotation.apply": lambda q, v: load(q).apply(v),
        "angle_between@Rotation.magnitude": lambda a, b: (load(a).inv() * load(b)).magnitude(),
        "quat_to_matrix@Rotation.as_matrix": lambda q: load(q).as_matrix(),
        "matrix_to_quat@Rotation.from_matrix": lambda m: Rotation.from_matrix(m).as_quat(),
        "euler_to_quat@Rotation.from_euler": from_euler,
        "quat_to_rotvec@Rotation.as_rotvec": lambda q: load(q).as_rotvec(),
        "rotvec_to_quat@Rotation.from_rotvec": lambda v: Rotation.from_rotvec(v).as_quat(),
        "unrotate_vector@Rotation.apply(inverse=True)": lambda q, v: load(q).apply(v, inverse=True),
        "matrix_to_rotvec@Rotation.as_rotvec": lambda m: Rotation.from_matrix(m).as_rotvec(),
        "rotvec_to_matrix@Rotation.from_rotvec": lambda v: Rotation.from_rotvec(v).as_matrix(),
        "euler_to_matrix@Rotation.from_euler": euler_to_matrix,
        "quat_to_mrp@Rotation.as_mrp": lambda q: load(q).as_mrp(),
        "mrp_to_quat@Rotation.from_mrp": lambda p: Rotation.from_mrp(p).as_quat(),
    }
    # These take one pair, one exponent or one set in a call.
    single: dict[str, Callable[..., object]] = {
        "slerp@Slerp": lambda q0, q1, t: Slerp([0, 1], load([q0, q1]))(t).as_quat(),
        "weighted_mean@Rotation.mean": lambda quats, weights: load(quats).mean(weights).as_quat(),
    }
    if release >= (1, 11):
        canonical = "normalize@Rotation.as_quat(canonical=True)"
        batched[canonical] = lambda q: load(q).as_quat(canonical=True)
        adapter.declare(
            "picks_sign", "as_quat documents that canonical makes w positive", canonical
        )
    if release >= (1, 12):
        single["power@Rotation.__pow__"] = lambda q, t: (load(q) ** t).as_quat()
        # From this release one pair of vectors is documented to give the shortest rotation.
        single["rotation_between@Rotation.align_vectors"] = lambda a, b: Rotation.align_vectors(
            b, a
        )[0].as_quat()
    if release >= (1, 15, 2):
        # From this release from_matrix is documented to solve the Procrustes problem first.
        batched["nearest_rotation@Rotation.from_matrix"] = lambda m: Rotation.from_matrix(
            m
        ).as_quat()
    if release >= (1, 17):
        batched["matrix_to_quat@Rotation.from_matrix(assume_valid=True)"] = lambda m: (
            Rotation.from_matrix(m, assume_valid=True).as_quat()
        )
    bind(adapter, batched, batched=True)
    bind(adapter, single, slow=True)
    if release >= (1, 16):
        rigid: dict[str, Callable[..., object]] = {
            "se3_exp@RigidTransform.from_exp_coords": lambda twist: parts(
                transform.RigidTransform.from_exp_coords(twist)
            ),
            "se3_log@RigidTransform.as_exp_coords": lambda q, t: pose(q, t).as_exp_coords(),
        }
        bind(adapter, rigid, batched=True, twist_order="angular-first")
        poses: dict[str, Callable[..., object]] = {
            "pose_multiply@RigidTransform.__mul__": lambda q0, t0, q1, t1: parts(
                pose(q0, t0) * pose(q1, t1)
            ),
            "pose_inverse@RigidTransform.inv": lambda q, t: parts(pose(q, t).inv()),
            "pose_apply@RigidTransform.apply": lambda q, t, point: pose(q, t).apply(point),
        }
        bind(adapter, poses, batched=True)

    # At lock as_euler zeroes its third angle, which is roll in intrinsic ZYX.
    angles_of: dict[str, Callable[..., object]] = {
        "quat_to_euler@Rotation.as_euler": to_euler,
        "matrix_to_euler@Rotation.as_euler": matrix_to_euler,
    }
    bind(adapter, angles_of, batched=True, euler="ZYX")
    sequenced = {
        **angles_of,
        "euler_to_quat@Rotation.from_euler": from_euler,
        "euler_to_matrix@Rotation.from_euler": euler_to_matrix,
    }
    bind(adapter, sequenced, batched=True, sequences="all")
    if release >= (1, 12):
        davenport: dict[str, Callable[..., object]] = {
            "quat_to_euler@Rotation.as_davenport": to_davenport,
            "euler_to_quat@Rotation.from_davenport": from_davenport,
        }
        # They take any axes, so one sequence of each kind, order and handedness will do.
        bind(adapter, davenport, batched=True, sequences=["XYZ", "xyz", "ZXZ", "zyz"])
    return adapter
