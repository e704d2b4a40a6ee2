"""jaxlie's SO3 and SE3, with their derivatives."""

from __future__ import annotations

from collections.abc import Callable
from importlib import metadata
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.check_ids import split_binding
from rotcheck.contract.precision import Precision

MODULE = "jaxlie"
PRECISIONS: tuple[Precision, ...] = ("float32", "float64")
APART = "its derivatives take minutes to check"


def build(precision: Precision) -> Adapter:
    import jax.numpy as jnp
    from jaxlie import SE3, SO3

    version = metadata.version("jaxlie")
    adapter = Adapter("jaxlie", precision, version=version, autodiff="jax")

    def pose(q: Any, translation: Any) -> Any:
        return SE3.from_rotation_and_translation(SO3(q), translation)

    def parts(rigid: Any) -> object:
        return rigid.rotation().wxyz, rigid.translation()

    functions: dict[str, Callable[..., object]] = {
        "identity@SO3.identity": lambda: SO3.identity().wxyz,
        "rot_x@SO3.from_x_radians": lambda angle: SO3.from_x_radians(angle).wxyz,
        "rot_y@SO3.from_y_radians": lambda angle: SO3.from_y_radians(angle).wxyz,
        "rot_z@SO3.from_z_radians": lambda angle: SO3.from_z_radians(angle).wxyz,
        "multiply@SO3.multiply": lambda a, b: SO3(a).multiply(SO3(b)).wxyz,
        "inverse@SO3.inverse": lambda q: SO3(q).inverse().wxyz,
        "normalize@SO3.normalize": lambda q: SO3(q).normalize().wxyz,
        "rotate_vector@SO3.apply": lambda q, v: SO3(q).apply(v),
        "quat_to_matrix@SO3.as_matrix": lambda q: SO3(q).as_matrix(),
        "matrix_to_quat@SO3.from_matrix": lambda m: SO3.from_matrix(m).wxyz,
        "quat_to_euler@SO3.as_rpy_radians": lambda q: jnp.stack(SO3(q).as_rpy_radians(), -1),
        "euler_to_quat@SO3.from_rpy_radians": lambda a: SO3.from_rpy_radians(*a.T).wxyz,
        "quat_to_rotvec@SO3.log": lambda q: SO3(q).log(),
        "rotvec_to_quat@SO3.exp": lambda v: SO3.exp(v).wxyz,
        "se3_exp@SE3.exp": lambda twist: parts(SE3.exp(twist)),
        "se3_log@SE3.log": lambda q, t: pose(q, t).log(),
        "pose_multiply@SE3.multiply": lambda q0, t0, q1, t1: parts(
            pose(q0, t0).multiply(pose(q1, t1))
        ),
        "pose_inverse@SE3.inverse": lambda q, t: parts(pose(q, t).inverse()),
        "pose_apply@SE3.apply": lambda q, t, point: pose(q, t).apply(point),
    }
    # jlog is a method of a rotation, so the tangent goes through exp first. That keeps the tangent
    # only up to a half turn.
    jacobians: dict[str, Callable[..., object]] = {
        "so3_jacobian_inverse@SO3.jlog": lambda v: SO3.exp(v).jlog(),
        "se3_jacobian_inverse@SE3.jlog": lambda twist: SE3.exp(twist).jlog(),
    }
    # Before 1.4 it takes no batches.
    bind(adapter, {**functions, **jacobians}, batched=hasattr(SO3, "get_batch_axes"))
    adapter.declare("unit_input", "the README gives SO3 as a quaternion on the unit sphere S³")
    adapter.declare_input_range(
        -3.1415,
        3.1415,
        "jlog is the Jacobian of log, which turns by less than a half turn",
        [split_binding(key)[0] for key in jacobians],
    )
    return adapter
