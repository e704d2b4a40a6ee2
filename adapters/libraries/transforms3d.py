"""The rotations of transforms3d, as quaternions, matrices, axes and angles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Array, Precision

MODULE = "transforms3d"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_SLOW = {"matrix_to_quat", "nearest_rotation", "matrix_to_axis_angle", "decompose"}


def _axes(sequence: str) -> str:
    """The library's name for a sequence: "r" for rotating axes, "s" for static ones."""
    return ("r" if sequence.isupper() else "s") + sequence.lower()


def build(precision: Precision) -> Adapter:
    from transforms3d import __version__, affines, axangles, euler, quaternions, taitbryan

    adapter = Adapter("transforms3d", precision, version=__version__)
    adapter.declare(
        "long_path", "qpow's docstring refers to the algebraic power of a quaternion", ["power"]
    )
    adapter.declare(
        "unit_input",
        "rotate_vector's docstring says that by default it assumes a normalised quaternion",
        ["rotate_vector@rotate_vector"],
    )

    def to_euler(q: Array, sequence: str = "xyz") -> object:
        return euler.quat2euler(q, _axes(sequence))

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return euler.euler2quat(*angles, _axes(sequence))

    def decompose(method: Callable[..., tuple[Array, ...]], m: Array) -> object:
        affine = np.eye(4)
        affine[:3, :3] = m
        _, rotation, zooms, _ = method(affine)
        return quaternions.mat2quat(rotation), zooms

    on_matrices: dict[str, Callable[..., object]] = {
        "matrix_to_euler@mat2euler": lambda m, sequence="xyz": euler.mat2euler(m, _axes(sequence)),
        "euler_to_matrix@euler2mat": lambda angles, sequence="xyz": euler.euler2mat(
            *angles, _axes(sequence)
        ),
    }
    functions: dict[str, Callable[..., object]] = {
        "identity@qeye": lambda: quaternions.qeye(),
        "multiply@qmult": lambda a, b: quaternions.qmult(a, b),
        "conjugate@qconjugate": lambda q: quaternions.qconjugate(q),
        "inverse@qinverse": lambda q: quaternions.qinverse(q),
        "norm@qnorm": lambda q: quaternions.qnorm(q),
        "rotate_vector@rotate_vector(is_normalized=False)": lambda q, v: quaternions.rotate_vector(
            v, q, is_normalized=False
        ),
        "rotate_vector@rotate_vector": lambda q, v: quaternions.rotate_vector(v, q),
        "quat_to_matrix@quat2mat": lambda q: quaternions.quat2mat(q),
        "matrix_to_quat@mat2quat": lambda m: quaternions.mat2quat(m),
        "quat_to_euler@quat2euler": to_euler,
        "euler_to_quat@euler2quat": from_euler,
        "quat_to_axis_angle@quat2axangle": lambda q: quaternions.quat2axangle(q),
        "axis_angle_to_quat@axangle2quat": lambda n, angle: quaternions.axangle2quat(n, angle),
        "power@qpow": lambda q, t: quaternions.qpow(q, t),
        # Documented as the closest quaternion, by Bar-Itzhack's least-squares method.
        "nearest_rotation@mat2quat": lambda m: quaternions.mat2quat(m),
        "quat_exp@qexp": lambda q: quaternions.qexp(q),
        "quat_log@qlog": lambda q: quaternions.qlog(q),
        "matrix_to_axis_angle@mat2axangle": lambda m: axangles.mat2axangle(m),
        "axis_angle_to_matrix@axangle2mat": lambda n, angle: axangles.axangle2mat(n, angle),
        "decompose@decompose44": lambda m: decompose(affines.decompose44, m),
        "decompose@affines.decompose": lambda m: decompose(affines.decompose, m),
        **on_matrices,
    }
    bind(adapter, functions, slow=_SLOW)
    bind(adapter, on_matrices, slow=True, sequences="all")
    bind(adapter, {"quat_to_euler@quat2euler": to_euler}, sequences="all")
    bind(adapter, {"euler_to_quat@euler2quat": from_euler}, sequences="all")
    # That module has one sequence: about the fixed z, then y, then x.
    one_sequence: dict[str, Callable[..., object]] = {
        "quat_to_euler.zyx@taitbryan.quat2euler": lambda q: taitbryan.quat2euler(q),
        "euler_to_quat.zyx@taitbryan.euler2quat": lambda angles: taitbryan.euler2quat(*angles),
        "matrix_to_euler.zyx@taitbryan.mat2euler": lambda m: taitbryan.mat2euler(m),
        "euler_to_matrix.zyx@taitbryan.euler2mat": lambda angles: taitbryan.euler2mat(*angles),
    }
    bind(adapter, one_sequence)
    return adapter
