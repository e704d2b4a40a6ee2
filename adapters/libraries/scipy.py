"""SciPy's spatial.transform.Rotation and Slerp."""

from __future__ import annotations

from collections.abc import Callable

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array, Precision

MODULE = "scipy"
# float32 NumPy input is widened on entry.
PRECISIONS: tuple[Precision, ...] = ("float64",)


def build(precision: Precision) -> Adapter:
    import scipy
    from scipy.spatial.transform import Rotation, Slerp

    adapter = Adapter("scipy", precision, version=scipy.__version__, quat_order="xyzw")
    adapter.declare(
        "rotations_only",
        "Rotation.from_quat is documented to scale every quaternion to unit length",
        ["multiply", "inverse"],
    )
    load = Rotation.from_quat

    def to_euler(q: Array, sequence: str = "ZYX") -> object:
        return load(q).as_euler(sequence)

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return Rotation.from_euler(sequence, angles).as_quat()

    batched: dict[str, Callable[..., object]] = {
        "identity": lambda: Rotation.identity().as_quat(),
        "rot_x": lambda angle: from_euler(angle[:, None], "x"),
        "rot_y": lambda angle: from_euler(angle[:, None], "y"),
        "rot_z": lambda angle: from_euler(angle[:, None], "z"),
        "multiply": lambda a, b: (load(a) * load(b)).as_quat(),
        "inverse": lambda q: load(q).inv().as_quat(),
        "normalize": lambda q: load(q).as_quat(),
        "rotate_vector": lambda q, v: load(q).apply(v),
        "angle_between": lambda a, b: (load(a).inv() * load(b)).magnitude(),
        "quat_to_matrix": lambda q: load(q).as_matrix(),
        "matrix_to_quat": lambda m: Rotation.from_matrix(m).as_quat(),
        "euler_to_quat": from_euler,
        "quat_to_rotvec": lambda q: load(q).as_rotvec(),
        "rotvec_to_quat": lambda v: Rotation.from_rotvec(v).as_quat(),
        # from_matrix documents that it solves the orthogonal Procrustes problem first.
        "nearest_rotation": lambda m: Rotation.from_matrix(m).as_quat(),
    }
    # These take one pair, one exponent or one set in a call.
    single: dict[str, Callable[..., object]] = {
        "slerp": lambda q0, q1, t: Slerp([0, 1], load([q0, q1]))(t).as_quat(),
        "rotation_between": lambda a, b: Rotation.align_vectors(b, a)[0].as_quat(),
        "power": lambda q, t: (load(q) ** t).as_quat(),
        "weighted_mean": lambda quats, weights: load(quats).mean(weights).as_quat(),
    }
    for name, function in batched.items():
        adapter.operation(name=name, batched=True)(function)
    for name, function in single.items():
        adapter.operation(name=name, slow=True)(function)
    # At lock as_euler zeroes its third angle, which is roll in intrinsic ZYX.
    adapter.operation(name="quat_to_euler", batched=True, euler="ZYX")(to_euler)
    adapter.operation(name="quat_to_euler", batched=True, sequences="all")(to_euler)
    adapter.operation(name="euler_to_quat", batched=True, sequences="all")(from_euler)
    return adapter
