"""The published formulas that are wrong, exactly as printed. They are for study, not for use."""

from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl import euler
from rotcheck.reference_impl.arguments import give, quiet
from rotcheck.reference_impl.spec import acos_axis_angle, snapped_euler, take_unit


@quiet
def quat_to_euler(q: ArrayLike) -> Array:
    """The Phynity formula document, §3. Its cosine of yaw at lock is zero at both poles."""
    q = take_unit(q)
    _, _, y, z = q
    return give(snapped_euler(q, 1 - 2 * (y * y + z * z)))


@quiet
def quat_to_axis_angle(q: ArrayLike) -> tuple[Array, Array]:
    """The Phynity formula document, §5. The angle reaches 2π and the axis is not quite unit."""
    axis, angle = acos_axis_angle(take_unit(q))
    return give(axis), give(angle, 0)


def numeris_euler_to_quat(angles: ArrayLike) -> Array:
    """The numeris quaternion page: qx(roll) ⊗ qy(pitch) ⊗ qz(yaw), which is intrinsic XYZ."""
    return euler.euler_to_quat(angles, "XYZ")
