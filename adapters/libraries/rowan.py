"""rowan's functions on arrays of quaternions."""

from __future__ import annotations

from collections.abc import Callable

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array, Precision

MODULE = "rowan"
# Most results are built in float64 arrays, whatever comes in.
PRECISIONS: tuple[Precision, ...] = ("float64",)


def _convention(sequence: str) -> tuple[str, str]:
    return sequence.lower(), "intrinsic" if sequence.isupper() else "extrinsic"


def build(precision: Precision) -> Adapter:
    import rowan

    adapter = Adapter("rowan", precision, version=rowan.__version__)
    adapter.declare(
        "unit_input",
        "these functions refuse other input, with an error that asks for unit quaternions",
        ["quat_to_matrix", "quat_to_euler", "quat_to_axis_angle", "slerp", "integrate"],
    )
    adapter.declare(
        "unit_input",
        "sym_intrinsic_distance's docstring gives its range for unit quaternions only",
        ["angle_between"],
    )
    adapter.declare(
        "unit_input",
        "the README introduces unit quaternions as the way that rotations are represented",
        ["rotate_vector"],
    )
    adapter.declare("long_path", "power's docstring defines it as exp(n ln q)", ["power"])

    def to_euler(q: Array, sequence: str = "ZYX") -> object:
        return rowan.to_euler(q, *_convention(sequence))

    def from_euler(angles: Array, sequence: str = "ZYX") -> object:
        return rowan.from_euler(*angles.T, *_convention(sequence))

    # vector_vector_rotation is left out: it is documented as a half turn, not the least turn.
    functions: dict[str, Callable[..., object]] = {
        "multiply": rowan.multiply,
        "conjugate": rowan.conjugate,
        "inverse": rowan.inverse,
        "norm": rowan.norm,
        "normalize": rowan.normalize,
        "rotate_vector": rowan.rotate,
        # The distance is documented in half angles.
        "angle_between": lambda a, b: 2 * rowan.geometry.sym_intrinsic_distance(a, b),
        "quat_to_matrix": rowan.to_matrix,
        "matrix_to_quat": rowan.from_matrix,
        "quat_to_axis_angle": rowan.to_axis_angle,
        "axis_angle_to_quat": rowan.from_axis_angle,
        "slerp": rowan.interpolate.slerp,
        "power": rowan.power,
        # Documented as the closest quaternion, by Bar-Itzhack's least-squares method.
        "nearest_rotation": lambda m: rowan.from_matrix(m, require_orthogonal=False),
    }
    for name, function in functions.items():
        adapter.operation(name=name, batched=True)(function)
    # Rates are in the world frame: a body rate of q is minus the world rate of its conjugate.
    adapter.operation(name="integrate", batched=True, quat_sense="inverse")(
        lambda q, omega, dt: rowan.calculus.integrate(q, -omega, dt[:, None])
    )
    for name, convert in (("quat_to_euler", to_euler), ("euler_to_quat", from_euler)):
        # The default convention. At lock to_euler zeroes the third angle, here roll.
        adapter.operation(name=name, batched=True, euler="ZYX")(convert)
        adapter.operation(name=name, batched=True, sequences="all")(convert)
    return adapter
