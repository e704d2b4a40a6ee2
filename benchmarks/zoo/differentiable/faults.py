"""Edits of masked.py that spoil a derivative. Each leaves the value right where it shows."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from jax import lax

from zoo.differentiable import masked


@dataclass(frozen=True)
class Fault:
    name: str
    operation: str
    # The check that must see it, and the cause that it must name; empty if it need name none.
    region: str
    cause: str
    old: str
    new: str

    def function(self) -> Callable[..., Any]:
        source = inspect.getsource(masked)
        if source.count(self.old) != 1:
            raise ValueError(f"{self.name}: {self.old!r} must occur once in masked.py")
        names: dict[str, Any] = {"lax": lax}
        exec(source.replace(self.old, self.new), names)
        return names[self.operation]


_EXP = "return jnp.hstack([_series(x, 0), v * _series(x, 1) / 2])"
_LOG = "return 2 * q[:, 1:] * jnp.where(small, arcsine, jnp.arctan2(sine, w) / sine)"
_SLERP = "return multiply(normalize(q0), power(_step(q0, q1), t))"
_SE3 = "_sum(so3_jacobian(-angular) * linear[:, None])[..., 0]"
_SMALL, _MASKED, _SNAP, _SERIES = "small-angle", "masked-branch", "zero-slope", "short-series"
FAULTS = (
    Fault("exp-root-of-zero", "rotvec_to_quat", _SMALL, _MASKED, "jnp.where(small, 1, x)", "x"),
    Fault(
        "log-root-of-zero", "quat_to_rotvec", _SMALL, _MASKED,
        "jnp.where(small, 1, square)", "square",
    ),
    Fault(
        "every-branch-divides", "matrix_to_quat", _SMALL, _MASKED,
        "normalize(k[jnp.arange(len(k)), best])",
        "(k / jnp.linalg.norm(k, axis=2, keepdims=True))[jnp.arange(len(k)), best]",
    ),
    Fault(
        "slerp-masks-its-arc", "slerp", "equal", _MASKED, _SLERP,
        "axis, angle = quat_to_axis_angle(_step(q0, q1))\n"
        "    arc = multiply(normalize(q0), axis_angle_to_quat(axis, angle * t))\n"
        "    return jnp.where(angle[:, None] < 1e-3, nlerp(q0, q1, t), arc)",
    ),
    Fault(
        "exp-snaps-to-identity", "rotvec_to_quat", _SMALL, _SNAP, _EXP,
        f"return jnp.where(x < 1e-14, jnp.eye(4)[0], {_EXP.removeprefix('return ')})",
    ),
    Fault(
        "log-snaps-to-half-turn", "quat_to_rotvec", "half-turn", _SNAP,
        "jnp.arctan2(sine, w) / sine",
        "jnp.where(w < 1e-6, jnp.pi / 2, jnp.arctan2(sine, w)) / sine",
    ),
    Fault(
        "log-returns-zero", "quat_to_rotvec", _SMALL, _SNAP, _LOG,
        f"return jnp.where(square < 1e-13, 0, {_LOG.removeprefix('return ')})",
    ),
    Fault(
        "slerp-returns-its-start", "slerp", "nearly-equal", _SNAP, _SLERP,
        "close = _sum(_step(q0, q1)[:, 1:] ** 2) < 1e-12\n"
        f"    return jnp.where(close, normalize(q0), {_SLERP.removeprefix('return ')})",
    ),
    Fault(
        "translation-turned-in-full", "se3_exp", _SMALL, _SERIES, _SE3,
        f"jnp.where(_sum(angular**2) < 1e-10, linear + jnp.cross(angular, linear), {_SE3})",
    ),
    Fault(
        "rodrigues-to-first-order", "so3_jacobian", _SMALL, _SERIES,
        "_series(x, 3) * (w @ w)\n\n\ndef so3_jacobian_inverse",
        "jnp.where(x < 5e-5, 0, _series(x, 3)) * (w @ w)\n\n\ndef so3_jacobian_inverse",
    ),
    Fault(
        "small-angle-factor-halved", "quat_to_rotvec", _SMALL, _SERIES,
        "jnp.where(small, arcsine,", "jnp.where(small, jnp.where(square < 1e-11, 0.5, arcsine),",
    ),
    Fault(
        "norm-detached", "normalize", "non-unit", "",
        "return q / norm(q)[:, None]", "return q / lax.stop_gradient(norm(q))[:, None]",
    ),
    Fault(
        "fraction-detached", "slerp", "general", "detached",
        "power(_step(q0, q1), t)", "power(_step(q0, q1), lax.stop_gradient(t))",
    ),
    Fault(
        "sign-flip-passes-straight-through", "quat_to_mrp", "negative-w", "",
        "return jnp.where(q[:, :1] < 0, -q, q)",
        "return q + lax.stop_gradient(jnp.where(q[:, :1] < 0, -2 * q, 0))",
    ),
)  # fmt: skip
