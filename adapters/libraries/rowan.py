"""rowan's functions on arrays of quaternions."""

from __future__ import annotations

from collections.abc import Callable

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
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
        ["quat_to_matrix@to_matrix", "quat_to_euler", "quat_to_axis_angle", "slerp"],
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
    adapter.declare(
        "long_path",
        "slerp's docstring says that it is ensure_shortest that picks the shorter direction",
        ["slerp@interpolate.slerp(ensure_shortest=False)"],
    )

    def to_euler(q: Array, sequence: str = "ZYX") -> object:
        return rowan.to_euler(q, *_convention(sequence))

    def from_euler(angles: Array, sequence: str = "ZYX") -> object:
        return rowan.from_euler(*angles.T, *_convention(sequence))

    # vector_vector_rotation is left out: it is documented as a half turn, not the least turn.
    functions: dict[str, Callable[..., object]] = {
        "multiply@multiply": lambda a, b: rowan.multiply(a, b),
        "conjugate@conjugate": lambda q: rowan.conjugate(q),
        "inverse@inverse": lambda q: rowan.inverse(q),
        "norm@norm": lambda q: rowan.norm(q),
        "normalize@normalize": lambda q: rowan.normalize(q),
        "rotate_vector@rotate": lambda q, v: rowan.rotate(q, v),
        # The distance is documented in half angles.
        "angle_between@geometry.sym_intrinsic_distance": lambda a, b: (
            2 * rowan.geometry.sym_intrinsic_distance(a, b)
        ),
        "quat_to_matrix@to_matrix": lambda q: rowan.to_matrix(q),
        "quat_to_matrix@to_matrix(require_unit=False)": lambda q: rowan.to_matrix(
            q, require_unit=False
        ),
        "matrix_to_quat@from_matrix": lambda m: rowan.from_matrix(m),
        "quat_to_axis_angle@to_axis_angle": lambda q: rowan.to_axis_angle(q),
        "axis_angle_to_quat@from_axis_angle": lambda n, angle: rowan.from_axis_angle(n, angle),
        "slerp@interpolate.slerp": lambda q0, q1, t: rowan.interpolate.slerp(q0, q1, t),
        "slerp@interpolate.slerp(ensure_shortest=False)": lambda q0, q1, t: rowan.interpolate.slerp(
            q0, q1, t, ensure_shortest=False
        ),
        "power@power": lambda q, t: rowan.power(q, t),
        "quat_exp@exp": lambda q: rowan.exp(q),
        "quat_log@log": lambda q: rowan.log(q),
        # Documented as the closest quaternion, by Bar-Itzhack's least-squares method.
        "nearest_rotation@from_matrix(require_orthogonal=False)": lambda m: rowan.from_matrix(
            m, require_orthogonal=False
        ),
    }
    bind(adapter, functions, batched=True)
    # The docstring's formula multiplies on the left.
    adapter.operation(
        name="integrate", function="calculus.integrate", batched=True, rate_frame="world"
    )(lambda q, omega, dt: rowan.calculus.integrate(q, omega, dt[:, None]))
    euler: dict[str, Callable[..., object]] = {
        "quat_to_euler@to_euler": to_euler,
        "euler_to_quat@from_euler": from_euler,
    }
    # The default convention. At lock to_euler zeroes the third angle, here roll.
    bind(adapter, euler, batched=True, euler="ZYX")
    bind(adapter, euler, batched=True, sequences="all")
    return adapter
