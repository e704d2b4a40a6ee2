"""The rotations module of pytransform3d."""

from __future__ import annotations

from collections.abc import Callable

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array, Precision

MODULE = "pytransform3d"
PRECISIONS: tuple[Precision, ...] = ("float64",)
_QUICK = {"identity", "rot_x", "rot_y", "rot_z", "normalize", "quat_to_euler", "axis_angle_to_quat"}


def _convention(sequence: str) -> list[int]:
    """Three axis numbers, then whether they are extrinsic."""
    return [*("xyz".index(axis) for axis in sequence.lower()), sequence.islower()]


def build(precision: Precision) -> Adapter:
    from pytransform3d import __version__
    from pytransform3d import batch_rotations as batch
    from pytransform3d import rotations as pr

    adapter = Adapter("pytransform3d", precision, version=__version__)
    adapter.declare(
        "unit_input", "quaternion_integrate documents q0 as a unit quaternion", ["integrate"]
    )

    def to_euler(q: Array, sequence: str = "xyz") -> object:
        return pr.euler_from_quaternion(q, *_convention(sequence))

    def from_euler(angles: Array, sequence: str = "xyz") -> object:
        return pr.quaternion_from_euler(angles, *_convention(sequence))

    def to_axis_angle(q: Array) -> object:
        joined = batch.axis_angles_from_quaternions(q)
        return joined[:, :3], joined[:, 3]

    batched: dict[str, Callable[..., object]] = {
        "multiply": batch.batch_concatenate_quaternions,
        "conjugate": batch.batch_q_conj,
        "quat_to_matrix": batch.matrices_from_quaternions,
        "matrix_to_quat": batch.quaternions_from_matrices,
        "quat_to_axis_angle": to_axis_angle,
    }
    single: dict[str, Callable[..., object]] = {
        "identity": lambda: pr.q_id,
        "rot_x": lambda angle: pr.quaternion_from_angle(0, angle),
        "rot_y": lambda angle: pr.quaternion_from_angle(1, angle),
        "rot_z": lambda angle: pr.quaternion_from_angle(2, angle),
        "normalize": pr.check_quaternion,
        "rotate_vector": pr.q_prod_vector,
        "angle_between": pr.quaternion_dist,
        "quat_to_euler": to_euler,
        "euler_to_quat": from_euler,
        "axis_angle_to_quat": lambda axis, angle: pr.quaternion_from_axis_angle([*axis, angle]),
        "slerp": lambda q0, q1, t: pr.quaternion_slerp(q0, q1, t, shortest_path=True),
        "rotation_between": lambda a, b: pr.quaternion_from_axis_angle(
            pr.axis_angle_from_two_directions(a, b)
        ),
        "quat_to_rotvec": pr.compact_axis_angle_from_quaternion,
        "rotvec_to_quat": pr.quaternion_from_compact_axis_angle,
        # These two exist for matrices only, so the library's own conversions surround them.
        "power": lambda q, t: pr.quaternion_from_matrix(
            pr.matrix_power(pr.matrix_from_quaternion(q), t)
        ),
        "nearest_rotation": lambda m: pr.quaternion_from_matrix(pr.robust_polar_decomposition(m)),
    }
    for name, function in batched.items():
        adapter.operation(name=name, batched=True)(function)
    for name, function in single.items():
        adapter.operation(name=name, slow=name not in _QUICK)(function)
    # Rates are in the world frame: a body rate of q is minus the world rate of its conjugate.
    adapter.operation(name="integrate", slow=True, quat_sense="inverse")(
        lambda q, omega, dt: pr.quaternion_integrate([-omega, -omega], q, dt)[1]
    )
    adapter.operation(name="quat_to_euler", sequences="all")(to_euler)
    adapter.operation(name="euler_to_quat", slow=True, sequences="all")(from_euler)
    return adapter
