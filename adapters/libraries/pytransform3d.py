"""The rotations of pytransform3d, and its exponential coordinates and Jacobians."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.check_ids import split_binding
from rotcheck.contract.precision import Array, Precision

MODULE = "pytransform3d"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_QUICK = {"identity", "rot_x", "rot_y", "rot_z", "normalize", "quat_to_euler", "axis_angle_to_quat"}


def _convention(sequence: str) -> list[int]:
    """Three axis numbers, then whether they are extrinsic."""
    return [*("xyz".index(axis) for axis in sequence.lower()), sequence.islower()]


def _bind_lie(adapter: Adapter, pr: Any) -> None:
    """Bind the SE(3) functions. Poses are matrices here, converted by the library's own code."""

    def pt() -> Any:
        return import_module("pytransform3d.transformations")

    def batch() -> Any:
        return import_module("pytransform3d.trajectories")

    def pose(pq: Array) -> object:
        return pq[..., 3:], pq[..., :3]

    def matrix(q: Array, translation: Array) -> object:
        return pt().transform_from_pq(np.hstack([translation, q]))

    def exp_of_matrix(twist: Array) -> object:
        log = pt().transform_log_from_exponential_coordinates(twist)
        return pose(pt().pq_from_transform(pt().transform_from_transform_log(log)))

    def log_as_matrix(q: Array, translation: Array) -> object:
        log = pt().transform_log_from_transform(matrix(q, translation))
        return pt().exponential_coordinates_from_transform_log(log)

    single: dict[str, Callable[..., object]] = {
        "se3_exp@transform_from_exponential_coordinates": lambda twist: pose(
            pt().pq_from_transform(pt().transform_from_exponential_coordinates(twist))
        ),
        "se3_exp@transform_from_transform_log": exp_of_matrix,
        "se3_log@exponential_coordinates_from_transform": lambda q, translation: (
            pt().exponential_coordinates_from_transform(matrix(q, translation))
        ),
        "se3_log@transform_log_from_transform": log_as_matrix,
    }
    batched: dict[str, Callable[..., object]] = {
        "se3_exp@transforms_from_exponential_coordinates": lambda twist: pose(
            batch().pqs_from_transforms(batch().transforms_from_exponential_coordinates(twist))
        ),
        "se3_log@exponential_coordinates_from_transforms": lambda q, translation: (
            batch().exponential_coordinates_from_transforms(
                batch().transforms_from_pqs(np.hstack([translation, q]))
            )
        ),
    }
    # The *_series functions promise no accuracy, so they are not bound. These call them anyway at
    # small angles.
    of_rotations: dict[str, Callable[..., object]] = {
        "so3_jacobian@left_jacobian_SO3": lambda v: pr.left_jacobian_SO3(v),
        "so3_jacobian_inverse@left_jacobian_SO3_inv": lambda v: pr.left_jacobian_SO3_inv(v),
    }
    of_motions: dict[str, Callable[..., object]] = {
        "se3_jacobian@left_jacobian_SE3": lambda twist: pt().left_jacobian_SE3(twist),
        "se3_jacobian_inverse@left_jacobian_SE3_inv": lambda twist: pt().left_jacobian_SE3_inv(
            twist
        ),
    }
    bind(adapter, single, slow=True, twist_order="angular-first")
    bind(adapter, batched, batched=True, twist_order="angular-first")
    bind(adapter, of_rotations, slow=True, jacobian_side="left")
    bind(adapter, of_motions, slow=True, jacobian_side="left", twist_order="angular-first")


def build(precision: Precision) -> Adapter:
    import pytransform3d
    from pytransform3d import rotations as pr

    adapter = Adapter("pytransform3d", precision, version=pytransform3d.__version__)
    adapter.declare(
        "unit_input",
        "the docstrings of these two ask for unit quaternions",
        [
            "slerp@quaternion_slerp_batch",
            "quat_to_matrix@matrices_from_quaternions(normalize_quaternions=False)",
        ],
    )
    adapter.declare(
        "long_path",
        "the docstrings say that the sign is resolved only with shortest_path=True",
        ["slerp@quaternion_slerp", "slerp@quaternion_slerp_batch"],
    )
    adapter.declare(
        "not_parallel", "matrix_from_two_vectors' docstring rules out parallel vectors", ["look_at"]
    )

    def batch() -> Any:
        return import_module("pytransform3d.batch_rotations")

    def to_euler(q: Array, sequence: str = "xyz") -> object:
        return pr.euler_from_quaternion(q, *_convention(sequence))

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return pr.quaternion_from_euler(angles, *_convention(sequence))

    def matrices_from_euler(angles: Array, sequence: str) -> object:
        *axes, extrinsic = _convention(sequence)
        kind = "extrinsic" if extrinsic else "intrinsic"
        return getattr(batch(), f"active_matrices_from_{kind}_euler_angles")(*axes, angles)

    def look_at(forward: Array, up: Array) -> object:
        # Without strict_check=False, an exception would hide how far off the matrix is.
        m = pr.matrix_from_two_vectors(forward, up)
        return pr.quaternion_from_matrix(m, strict_check=False)

    def axis_and_angle(joined: Array) -> object:
        return joined[..., :3], joined[..., 3]

    batched: dict[str, Callable[..., object]] = {
        "multiply@batch_concatenate_quaternions": lambda a, b: (
            batch().batch_concatenate_quaternions(a, b)
        ),
        "vector_angle@angles_between_vectors": lambda a, b: batch().angles_between_vectors(a, b),
        "conjugate@batch_q_conj": lambda q: batch().batch_q_conj(q),
        "quat_to_matrix@matrices_from_quaternions": lambda q: batch().matrices_from_quaternions(q),
        "quat_to_matrix@matrices_from_quaternions(normalize_quaternions=False)": lambda q: (
            batch().matrices_from_quaternions(q, normalize_quaternions=False)
        ),
        "matrix_to_quat@quaternions_from_matrices": lambda m: batch().quaternions_from_matrices(m),
        "quat_to_axis_angle@axis_angles_from_quaternions": lambda q: axis_and_angle(
            batch().axis_angles_from_quaternions(q)
        ),
        "matrix_to_axis_angle@axis_angles_from_matrices": lambda m: axis_and_angle(
            batch().axis_angles_from_matrices(m)
        ),
        "rotvec_to_matrix@matrices_from_compact_axis_angles": lambda v: (
            batch().matrices_from_compact_axis_angles(v)
        ),
    }
    on_matrices: dict[str, Callable[..., object]] = {
        "matrix_to_euler@euler_from_matrix": lambda m, sequence="xyz": pr.euler_from_matrix(
            m, *_convention(sequence)
        ),
        "euler_to_matrix@matrix_from_euler": lambda angles, sequence="xyz": pr.matrix_from_euler(
            angles, *_convention(sequence)
        ),
    }
    single: dict[str, Callable[..., object]] = {
        "identity@q_id": lambda: pr.q_id,
        "rot_x@quaternion_from_angle": lambda angle: pr.quaternion_from_angle(0, angle),
        "rot_y@quaternion_from_angle": lambda angle: pr.quaternion_from_angle(1, angle),
        "rot_z@quaternion_from_angle": lambda angle: pr.quaternion_from_angle(2, angle),
        "multiply@concatenate_quaternions": lambda a, b: pr.concatenate_quaternions(a, b),
        "conjugate@q_conj": lambda q: pr.q_conj(q),
        "normalize@check_quaternion": lambda q: pr.check_quaternion(q),
        "rotate_vector@q_prod_vector": lambda q, v: pr.q_prod_vector(q, v),
        "angle_between@quaternion_dist": lambda a, b: pr.quaternion_dist(a, b),
        "quat_to_matrix@matrix_from_quaternion": lambda q: pr.matrix_from_quaternion(q),
        "matrix_to_quat@quaternion_from_matrix": lambda m: pr.quaternion_from_matrix(m),
        "quat_to_euler@euler_from_quaternion": to_euler,
        "euler_to_quat@quaternion_from_euler": from_euler,
        "quat_to_axis_angle@axis_angle_from_quaternion": lambda q: axis_and_angle(
            pr.axis_angle_from_quaternion(q)
        ),
        "axis_angle_to_quat@quaternion_from_axis_angle": lambda axis, angle: (
            pr.quaternion_from_axis_angle([*axis, angle])
        ),
        "slerp@quaternion_slerp(shortest_path=True)": lambda q0, q1, t: pr.quaternion_slerp(
            q0, q1, t, shortest_path=True
        ),
        "slerp@quaternion_slerp": lambda q0, q1, t: pr.quaternion_slerp(q0, q1, t),
        # Its batch is many steps between one pair.
        "slerp@quaternion_slerp_batch": lambda q0, q1, t: batch().quaternion_slerp_batch(
            q0, q1, [t]
        )[0],
        "rotation_between@axis_angle_from_two_directions": lambda a, b: (
            pr.quaternion_from_axis_angle(pr.axis_angle_from_two_directions(a, b))
        ),
        # A rotor has the numbers of its quaternion. The other rotor functions call those above.
        "rotation_between@rotor_from_two_directions": lambda a, b: pr.rotor_from_two_directions(
            a, b
        ),
        "quat_to_rotvec@compact_axis_angle_from_quaternion": lambda q: (
            pr.compact_axis_angle_from_quaternion(q)
        ),
        "rotvec_to_quat@quaternion_from_compact_axis_angle": lambda v: (
            pr.quaternion_from_compact_axis_angle(v)
        ),
        # These two exist for matrices only, so the library's own conversions surround them.
        "power@matrix_power": lambda q, t: pr.quaternion_from_matrix(
            pr.matrix_power(pr.matrix_from_quaternion(q), t)
        ),
        "nearest_rotation@robust_polar_decomposition": lambda m: pr.quaternion_from_matrix(
            pr.robust_polar_decomposition(m)
        ),
        "matrix_to_axis_angle@axis_angle_from_matrix": lambda m: axis_and_angle(
            pr.axis_angle_from_matrix(m)
        ),
        "axis_angle_to_matrix@matrix_from_axis_angle": lambda axis, angle: (
            pr.matrix_from_axis_angle([*axis, angle])
        ),
        "matrix_to_rotvec@compact_axis_angle_from_matrix": lambda m: (
            pr.compact_axis_angle_from_matrix(m)
        ),
        "quat_to_mrp@mrp_from_quaternion": lambda q: pr.mrp_from_quaternion(q),
        "mrp_to_quat@quaternion_from_mrp": lambda p: pr.quaternion_from_mrp(p),
        "vector_angle@angle_between_vectors": lambda a, b: pr.angle_between_vectors(a, b),
        "vector_angle@angle_between_vectors(fast=True)": lambda a, b: pr.angle_between_vectors(
            a, b, fast=True
        ),
        "swing_twist@swing_twist_decomposition": lambda q, axis: pr.swing_twist_decomposition(
            q, axis
        ),
        **on_matrices,
    }
    bind(adapter, batched, batched=True)
    bind(adapter, single, slow={split_binding(key)[0] for key in single} - _QUICK)
    # It steps by the mean of two successive rates, documented as in the global frame.
    adapter.operation(
        name="integrate", function="quaternion_integrate", slow=True, rate_frame="world"
    )(lambda q, omega, dt: pr.quaternion_integrate([omega, omega], q, dt)[1])
    bind(adapter, {"quat_to_euler@euler_from_quaternion": to_euler}, sequences="all")
    bind(adapter, {"euler_to_quat@quaternion_from_euler": from_euler}, slow=True, sequences="all")
    bind(adapter, on_matrices, slow=True, sequences="all")
    for kind, sequences in ("intrinsic", ["XYZ", "ZXZ"]), ("extrinsic", ["xyz", "zyz"]):
        # A plain product of three turns, so two sequences of each kind will do.
        key = f"euler_to_matrix@active_matrices_from_{kind}_euler_angles"
        bind(adapter, {key: matrices_from_euler}, batched=True, sequences=sequences)
    # The docstring gives the rates in the global frame. The first is from the first two rotations.
    adapter.operation(
        name="angular_velocity", function="quaternion_gradient", slow=True, rate_frame="world"
    )(lambda q0, q1, dt: pr.quaternion_gradient([q0, q1], dt)[0])
    bind(adapter, {"look_at@matrix_from_two_vectors": look_at}, slow=True, forward_axis="+x")
    on_mrps: dict[str, Callable[..., object]] = {
        "multiply@concatenate_mrp": lambda a, b: pr.concatenate_mrp(a, b),
    }
    bind(adapter, on_mrps, slow=True, form="mrp")
    bind(
        adapter,
        {"slerp@matrix_slerp": lambda a, b, t: pr.matrix_slerp(a, b, t)},
        slow=True,
        form="matrix",
    )
    _bind_lie(adapter, pr)
    return adapter
