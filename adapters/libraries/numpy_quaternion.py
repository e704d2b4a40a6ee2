"""numpy-quaternion's quaternion dtype for NumPy."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Precision

MODULE = "quaternion"
PRECISIONS: tuple[Precision, ...] = ("float64",)


def build(precision: Precision) -> Adapter:
    import quaternion

    np: Any = numpy  # that import adds the library's ufuncs to NumPy's namespace
    adapter = Adapter("numpy-quaternion", precision, version=quaternion.__version__)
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

    def from_matrix(m: object, **options: bool) -> object:
        return store(quaternion.from_rotation_matrix(m, **options))

    by_eigenvectors = {"matrix_to_quat@from_rotation_matrix": from_matrix}
    # Documented as the closest rotation, by Bar-Itzhack's method, if SciPy is there to solve it.
    if find_spec("scipy"):
        by_eigenvectors["nearest_rotation@from_rotation_matrix"] = from_matrix
    bind(adapter, by_eigenvectors, batched=True, slow=True)

    # The rotor distances are left out: they tell q from -q, so they are no angle between rotations.
    # So is angular_velocity, which differentiates a spline through many rotations.
    batched: dict[str, Callable[..., object]] = {
        "identity@one": lambda: store(quaternion.one),
        "multiply@np.multiply": lambda a, b: store(load(a) * load(b)),
        "scale@np.multiply": lambda q, k: store(load(q) * k),
        "conjugate@np.conjugate": lambda q: store(np.conjugate(load(q))),
        "inverse@np.reciprocal": lambda q: store(np.reciprocal(load(q))),
        # The library's own `norm` is the square of this.
        "norm@np.absolute": lambda q: np.absolute(load(q)),
        "normalize@np.normalized": lambda q: store(np.normalized(load(q))),
        "angle_between@rotation_intrinsic_distance": lambda a, b: np.rotation_intrinsic_distance(
            load(a), load(b)
        ),
        "quat_to_matrix@as_rotation_matrix": lambda q: quaternion.as_rotation_matrix(load(q)),
        "matrix_to_quat@from_rotation_matrix(nonorthogonal=False)": lambda m: from_matrix(
            m, nonorthogonal=False
        ),
        "quat_to_euler.ZYZ@as_euler_angles": lambda q: quaternion.as_euler_angles(load(q)),
        "euler_to_quat.ZYZ@from_euler_angles": lambda e: store(quaternion.from_euler_angles(e)),
        "slerp@slerp": lambda q0, q1, t: store(quaternion.slerp(load(q0), load(q1), 0.0, 1.0, t)),
        "quat_to_rotvec@as_rotation_vector": lambda q: quaternion.as_rotation_vector(load(q)),
        "rotvec_to_quat@from_rotation_vector": lambda v: store(quaternion.from_rotation_vector(v)),
        "power@np.power": lambda q, t: store(load(q) ** t),
        "quat_exp@np.exp": lambda q: store(np.exp(load(q))),
        "quat_log@np.log": lambda q: store(np.log(load(q))),
    }
    bind(adapter, batched, batched=True)
    # Given batches, rotate_vectors turns every vector by every quaternion.
    adapter.operation(name="rotate_vector", function="rotate_vectors", slow=True)(
        lambda q, v: quaternion.rotate_vectors(load(q), v)
    )
    return adapter
