"""pyquaternion's Quaternion class."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array, Precision

MODULE = "pyquaternion"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_SLOW = {"rotate_vector", "matrix_to_quat", "slerp", "integrate", "power"}


def build(precision: Precision) -> Adapter:
    from pyquaternion import Quaternion

    adapter = Adapter("pyquaternion", precision, version=version("pyquaternion"))
    adapter.declare(
        "in_place",
        "the docstrings of these methods say that they normalise the objects they are given",
        ["quat_to_matrix", "quat_to_euler", "quat_to_axis_angle", "slerp"],
    )
    adapter.declare(
        "angle_range",
        "Quaternion.angle is documented as signed, between -π and π",
        ["quat_to_axis_angle"],
    )
    adapter.declare(
        "long_path", "the manual defines ** as the algebraic power of a quaternion", ["power"]
    )

    def on_objects(count: int, method: Callable[..., object]) -> Callable[..., object]:
        """`method` with its first `count` arguments as Quaternion objects."""

        def call(*arguments: Array) -> object:
            objects = [Quaternion(array=array) for array in arguments[:count]]
            result = method(*objects, *arguments[count:])
            # The constructor copies, which would hide a change to the caller's object.
            for array, quaternion in zip(arguments, objects, strict=False):
                array[:] = quaternion.q
            return result

        return call

    def integrate(q: Array, omega: Array, dt: float) -> Any:
        # The docstring speaks of global axes, but the step multiplies on the right: body rates.
        state = Quaternion(array=q)
        state.integrate(omega, dt)
        return state.q

    functions: dict[str, Callable[..., object]] = {
        "identity": lambda: Quaternion().q,
        "multiply": on_objects(2, lambda a, b: (a * b).q),
        "scale": on_objects(1, lambda q, k: (q * k).q),
        "conjugate": on_objects(1, lambda q: q.conjugate.q),
        "inverse": on_objects(1, lambda q: q.inverse.q),
        "norm": on_objects(1, lambda q: q.norm),
        "normalize": on_objects(1, lambda q: q.normalised.q),
        "rotate_vector": on_objects(1, Quaternion.rotate),
        "quat_to_matrix": on_objects(1, lambda q: q.rotation_matrix),
        "matrix_to_quat": lambda m: Quaternion(matrix=m).q,
        "quat_to_axis_angle": on_objects(1, lambda q: (q.axis, q.angle)),
        "axis_angle_to_quat": lambda axis, angle: Quaternion(axis=axis, angle=angle).q,
        "slerp": on_objects(2, lambda q0, q1, t: Quaternion.slerp(q0, q1, t).q),
        "integrate": integrate,
        "power": on_objects(1, lambda q, t: (q**t).q),
    }
    for name, function in functions.items():
        adapter.operation(name=name, slow=name in _SLOW)(function)
    # The docstring names intrinsic z-y'-x'', and then gives Rx Ry Rz, which is not that product.
    adapter.operation(name="quat_to_euler", euler="ZYX")(on_objects(1, lambda q: q.yaw_pitch_roll))
    return adapter
