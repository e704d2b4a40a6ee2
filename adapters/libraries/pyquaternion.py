"""pyquaternion's Quaternion class."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Array, Precision

MODULE = "pyquaternion"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_SLOW = {"rotate_vector", "matrix_to_quat", "slerp", "power", "quat_exp", "quat_log"}


def build(precision: Precision) -> Adapter:
    from pyquaternion import Quaternion

    adapter = Adapter("pyquaternion", precision, version=version("pyquaternion"))
    adapter.declare(
        "normalizes_in_place",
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
            for array, quaternion in zip(arguments, objects):
                if array.flags.writeable:
                    array[:] = quaternion.q
            return result

        return call

    def integrate(q: Array, omega: Array, dt: float) -> Any:
        state = Quaternion(array=q)
        state.integrate(omega, dt)
        return state.q

    # The distances are left out: they measure between quaternions, not the angle between rotations.
    functions: dict[str, Callable[..., object]] = {
        "identity@Quaternion": lambda: Quaternion().q,
        "multiply@Quaternion.__mul__": on_objects(2, lambda a, b: (a * b).q),
        "scale@Quaternion.__mul__": on_objects(1, lambda q, k: (q * k).q),
        "conjugate@Quaternion.conjugate": on_objects(1, lambda q: q.conjugate.q),
        "inverse@Quaternion.inverse": on_objects(1, lambda q: q.inverse.q),
        "norm@Quaternion.norm": on_objects(1, lambda q: q.norm),
        "normalize@Quaternion.normalised": on_objects(1, lambda q: q.normalised.q),
        "rotate_vector@Quaternion.rotate": on_objects(1, lambda q, v: q.rotate(v)),
        "quat_to_matrix@Quaternion.rotation_matrix": on_objects(1, lambda q: q.rotation_matrix),
        "matrix_to_quat@Quaternion(matrix)": lambda m: Quaternion(matrix=m).q,
        "quat_to_axis_angle@Quaternion.axis+angle": on_objects(1, lambda q: (q.axis, q.angle)),
        "axis_angle_to_quat@Quaternion(angle)": lambda n, angle: Quaternion(axis=n, angle=angle).q,
        "slerp@Quaternion.slerp": on_objects(2, lambda q0, q1, t: Quaternion.slerp(q0, q1, t).q),
        "power@Quaternion.__pow__": on_objects(1, lambda q, t: (q**t).q),
        "quat_exp@Quaternion.exp": on_objects(1, lambda q: Quaternion.exp(q).q),
        "quat_log@Quaternion.log": on_objects(1, lambda q: Quaternion.log(q).q),
    }
    bind(adapter, functions, slow=_SLOW)
    adapter.operation(
        name="axis_angle_to_quat", function="Quaternion(degrees)", angle_unit="degrees"
    )(lambda axis, angle: Quaternion(axis=axis, degrees=angle).q)
    # The docstring gives the rates about the global axes.
    bind(adapter, {"integrate@Quaternion.integrate": integrate}, slow=True, rate_frame="world")
    # The docstring names intrinsic z-y'-x'', and then gives Rx Ry Rz, which is not that product.
    adapter.operation(name="quat_to_euler", function="Quaternion.yaw_pitch_roll", euler="ZYX")(
        on_objects(1, lambda q: q.yaw_pitch_roll)
    )
    return adapter
