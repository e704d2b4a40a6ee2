"""Why a derivative fails where the value is right."""

import math

import numpy as np

from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.checks.derivatives import ask
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.slopes import Slopes
from rotcheck.suites.inputs.regions import within

_EXP = """
        def rotvec_to_quat(v):
            small = v @ v < {}
            angle = jnp.sqrt({})
            usual = jnp.append(jnp.cos(angle / 2), v / angle * jnp.sin(angle / 2))
            return jnp.where(small, {}, usual)"""
_SAFE, _SERIES = "jnp.where(small, 1, v @ v)", "jnp.append(1 - v @ v / 8, v / 2)"
_RIGHT_EXP = _EXP.format("1e-8", _SAFE, _SERIES)


def _slopes(case: Case, rows: Array) -> Slopes:
    probe = Probe(case.examiner.session, len(rows))
    return ask(probe, case.operation.name, case.trial.check.unpack(rows))[1]


def _is_flat(slopes: Slopes, row: int) -> bool:
    """Tell whether the wrong derivative is about zero in a direction where the true one is not."""
    part = int(np.argmax(slopes.errors[row].max(axis=1)))
    actual, expected = (
        side[part][row] * slopes.held[row] for side in (slopes.actual, slopes.expected)
    )
    left, (size, *_), right = np.linalg.svd(np.nan_to_num(actual - expected))
    pairs = [(actual @ right[0], expected @ right[0]), (left[:, 0] @ actual, left[:, 0] @ expected)]
    for own, true in [*pairs, *zip(actual.T, expected.T, strict=True)]:
        length = np.linalg.norm(true)
        if length > size / 4 and np.linalg.norm(own) < length / 50:
            return True
    return False


def _flat(case: Case, rows: Array) -> Array:
    slopes = _slopes(case, rows)
    slopes.release_bounds()
    wrong = slopes.error > case.trial.tolerance
    return np.array([wrong[row] and _is_flat(slopes, row) for row in range(len(rows))])


@cause(
    "masked-branch",
    "The value is finite, but a branch that was not taken puts NaN into the gradient.",
    why="""where() computes both branches, and multiplies the unused gradient by zero.
        If that gradient is infinite, as that of sqrt at 0 is, the product is NaN. Give the
        unused branch a harmless input with a second where().""",
    test="The value is right and has a derivative, but the gradient is not finite.",
    wrong=_EXP.format("1e-8", "v @ v", _SERIES),
    right=_RIGHT_EXP,
    ways=("derivative nan",),
    autodiff="jax",
)
def masked_branch(case: Case) -> Found | None:
    if not all(np.isfinite(values[0]).all() for values in case.outputs):
        return None
    on_set = case.profile and case.profile.reach <= 4 * case.eps
    where = f" at {case.place}" if on_set else case.where
    text = (
        f"The value is right and has a derivative, but the gradient is not finite{where}, as when "
        "a masked branch, or a root of zero, is still differentiated."
    )
    return Found(text)


@cause(
    "detached",
    "A term is cut off from the gradient, so the result seems not to depend on it.",
    why="""A call such as detach, stop_gradient or float, or a new tensor made from numbers, hides
        the dependency from automatic differentiation. Keep every term a tensor.""",
    test="Even for ordinary inputs, the derivative is zero although the true result changes.",
    wrong="""
        def scale(q, k):
            return q * jax.lax.stop_gradient(k)""",
    right="""
        def scale(q, k):
            return q * k""",
    ways=("derivative off",),
    autodiff="jax",
)
def detached(case: Case) -> Found | None:
    if not case.holds(_flat(case, case.rows)) or np.mean(_flat(case, case.ordinary.rows)) < 0.5:
        return None
    return Found(
        "The value is right, but its slope is zero in a direction in which it should move. That "
        "holds for ordinary input too, as when a term is detached from the gradient."
    )


@cause(
    "zero-slope",
    "A special case returns a constant, so its gradient is zero.",
    why="""Returning the identity for a tiny angle gives nearly the right value but no slope, so an
        optimiser that starts there never moves. Keep the linear term in the special case.""",
    test="For some inputs only, the derivative is zero although the true result changes.",
    wrong=_EXP.format("1e-14", _SAFE, "jnp.array([1.0, 0, 0, 0])"),
    right=_RIGHT_EXP,
    ways=("derivative off",),
    autodiff="jax",
)
def zero_slope(case: Case) -> Found | None:
    if not case.holds(_flat(case, case.rows)):
        return None
    text = (
        f"The value is right, but its slope is zero in a direction in which it should move"
        f"{case.where}, as when a result is snapped or clamped."
    )
    return Found(text, width=case.width)


@cause(
    "short-series",
    "A series has a wrong or missing term, which shows only in the derivative.",
    why="""Differentiating lowers the order of every term by one, so a term that hardly shows in the
        value can be the largest error of the slope. Check each term, and add the next one.""",
    test="Up to a threshold, the errors of the value and the slope are those of one missing term.",
    wrong=_EXP.format("1e-14", _SAFE, "jnp.append(1.0, v)"),
    right=_RIGHT_EXP,
    ways=("derivative off",),
    autodiff="jax",
)
def short_series(case: Case) -> Found | None:
    profile, rays, width = case.profile, case.rays, case.width
    if not (profile and rays and width):
        return None
    # A missing term of order k puts the value off by the slope's error times distance / k.
    rows = rounded(rays.at(np.linspace(0.5, 0.95, 8) * width), case.trial.check.precision)
    slopes = _slopes(case, rows)
    foretold = slopes.error * rays.distance(rows)
    inner, outer = profile.worst(width / 20, width / 10), profile.worst(width / 2, width)
    if not (inner > 0 and outer > 0 and foretold.min() > 16 * case.eps):
        return None
    order = 1 + math.log10(outer / inner)
    if not within(slopes.mismatch / foretold, 1 / 16, 4).all() or abs(order - round(order)) > 0.4:
        return None
    text = (
        f"The series that is used{case.where} has a wrong or missing term of order {round(order)}. "
        "That hardly shows in the value, but it does in the derivative."
    )
    return Found(text, width=width)
