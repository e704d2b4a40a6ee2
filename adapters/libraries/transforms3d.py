"""The quaternions and euler modules of transforms3d."""

from __future__ import annotations

from collections.abc import Callable

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array, Precision

MODULE = "transforms3d"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_SLOW = {"matrix_to_quat", "nearest_rotation"}


def _axes(sequence: str) -> str:
    """The library's name for a sequence: "r" for rotating axes, "s" for static ones."""
    return ("r" if sequence.isupper() else "s") + sequence.lower()


def build(precision: Precision) -> Adapter:
    from transforms3d import __version__, euler, quaternions

    adapter = Adapter("transforms3d", precision, version=__version__)
    adapter.declare(
        "long_path", "qpow's docstring refers to the algebraic power of a quaternion", ["power"]
    )

    def to_euler(q: Array, sequence: str = "xyz") -> object:
        return euler.quat2euler(q, _axes(sequence))

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return euler.euler2quat(*angles, _axes(sequence))

    functions: dict[str, Callable[..., object]] = {
        "identity": quaternions.qeye,
        "multiply": quaternions.qmult,
        "conjugate": quaternions.qconjugate,
        "inverse": quaternions.qinverse,
        "norm": quaternions.qnorm,
        "rotate_vector": lambda q, v: quaternions.rotate_vector(v, q, is_normalized=False),
        "quat_to_matrix": quaternions.quat2mat,
        "matrix_to_quat": quaternions.mat2quat,
        "quat_to_euler": to_euler,
        "euler_to_quat": from_euler,
        "quat_to_axis_angle": quaternions.quat2axangle,
        "axis_angle_to_quat": quaternions.axangle2quat,
        "power": quaternions.qpow,
        # Documented as the closest quaternion, by Bar-Itzhack's least-squares method.
        "nearest_rotation": quaternions.mat2quat,
    }
    for name, function in functions.items():
        adapter.operation(name=name, slow=name in _SLOW)(function)
    adapter.operation(name="quat_to_euler", sequences="all")(to_euler)
    adapter.operation(name="euler_to_quat", sequences="all")(from_euler)
    return adapter
