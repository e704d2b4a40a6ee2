"""numpy-quaternion's quaternion dtype for NumPy."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Precision

MODULE = "quaternion"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_SLOW = {"matrix_to_quat", "nearest_rotation"}


def build(precision: Precision) -> Adapter:
    import quaternion

    np: Any = numpy  # that import adds the library's ufuncs to NumPy's namespace
    adapter = Adapter("numpy-quaternion", precision, version=version("numpy-quaternion"))
    adapter.declare(
        "unit_input",
        "slerp's docstring asks for rotors, the library's word for unit quaternions",
        ["slerp"],
    )
    adapter.declare(
        "long_path", "the README lists power as plain arithmetic on quaternions", ["power"]
    )
    # Both are views, so the library works on our own arrays.
    load, store = quaternion.as_quat_array, quaternion.as_float_array

    batched: dict[str, Callable[..., object]] = {
        "identity": lambda: store(quaternion.one),
        "multiply": lambda a, b: store(load(a) * load(b)),
        "scale": lambda q, k: store(load(q) * k),
        "conjugate": lambda q: store(np.conjugate(load(q))),
        "inverse": lambda q: store(np.reciprocal(load(q))),
        # The library's own `norm` is the square of this.
        "norm": lambda q: np.absolute(load(q)),
        "normalize": lambda q: store(np.normalized(load(q))),
        "angle_between": lambda a, b: np.rotation_intrinsic_distance(load(a), load(b)),
        "quat_to_matrix": lambda q: quaternion.as_rotation_matrix(load(q)),
        "matrix_to_quat": lambda m: store(quaternion.from_rotation_matrix(m)),
        "quat_to_euler.ZYZ": lambda q: quaternion.as_euler_angles(load(q)),
        "euler_to_quat.ZYZ": lambda angles: store(quaternion.from_euler_angles(angles)),
        "slerp": lambda q0, q1, t: store(quaternion.slerp(load(q0), load(q1), 0.0, 1.0, t)),
        "quat_to_rotvec": lambda q: quaternion.as_rotation_vector(load(q)),
        "rotvec_to_quat": lambda v: store(quaternion.from_rotation_vector(v)),
        "power": lambda q, t: store(load(q) ** t),
        # Documented as the closest rotation, by Bar-Itzhack's least-squares method.
        "nearest_rotation": lambda m: store(quaternion.from_rotation_matrix(m)),
    }
    for name, function in batched.items():
        adapter.operation(name=name, batched=True, slow=name in _SLOW)(function)
    # Given batches, rotate_vectors turns every vector by every quaternion.
    adapter.operation(name="rotate_vector", slow=True)(
        lambda q, v: quaternion.rotate_vectors(load(q), v)
    )
    return adapter
