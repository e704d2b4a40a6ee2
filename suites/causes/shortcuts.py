"""Shortcuts that are made on purpose, and cost more accuracy than their author expects."""

from collections.abc import Iterator

import numpy as np

from rotcheck.contract.operations import Kind, pack
from rotcheck.contract.precision import Array
from rotcheck.suites.causes.case import Case, angle_text
from rotcheck.suites.causes.cause import Found, cause
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.outcome.results import WRONG


def _lengths(results: list[Array]) -> Iterator[Array]:
    """Yield the lengths of those parts of a result that scale with a normalised vector."""
    first = results[0]
    if first.ndim == 3:
        yield np.linalg.norm(first - first.transpose(0, 2, 1), axis=(1, 2))
    elif first.ndim == 2:
        yield from (qa.length(first), qa.length(first[:, -3:]))


def _divisors(case: Case, inputs: list[Array]) -> Iterator[Array]:
    """The lengths and sines that a formula may divide by."""
    for field, values in zip(case.operation.inputs, inputs, strict=True):
        if field.kind in (Kind.QUAT, Kind.VECTOR):
            yield from (qa.length(values), qa.length(values[:, -3:]))
    for region in case.trial.check.space.regions:
        if region.distance:
            angle = region.distance(*inputs)
            yield from (angle, np.sin(angle), np.sin(angle / 2))


@cause(
    "epsilon-in-divisor",
    "A small constant is added to a divisor, which makes every result a little too short.",
    why="""Writing v / (length + 1e-6) avoids 0/0, but makes every result a little too short, most
        of all for short vectors. Divide by the true length, and handle zero in a branch or with a
        form that needs no division.""",
    test="""The result falls short by the factor s / (s + c), where s is a length or a sine of the
        input and c is the same for all inputs.""",
    wrong="""
        def normalize(q):
            return q / (np.linalg.norm(q) + 1e-6)""",
    right="""
        def normalize(q):
            return q / np.linalg.norm(q)""",
    any_length=True,
)
def epsilon_in_divisor(case: Case) -> Found | None:
    if not case.live or not case.operation.inputs:
        return None
    # The constant shows in cases that pass too, and those have divisors of other sizes.
    rows = np.concatenate([case.rows, case.ordinary.rows[:16]])
    if rays := case.rays:
        # A few large rounding errors can fit by chance, so add nearby inputs, which would not.
        beside = rays.at(rays.distance(rays.rows) * np.linspace(1, 2, 24))
        rows = np.concatenate([rows, beside[np.isfinite(beside).all(axis=1)]])
    trial = case.ask(rows)
    inputs = [*trial.check.unpack(trial.rows)]
    truth = [trial.outcome.expected_at(row)[0].astype(float) for row in range(len(rows))]
    pairs = zip(_lengths([*trial.outcome.actual]), _lengths([np.concatenate(truth)]), strict=True)
    for actual, expected in pairs:
        excess = expected / actual - 1
        # The shortfall must account for the error of the case, and stand clear of rounding.
        if not max(case.errors[0] / 8, 16 * case.eps) < excess[0]:
            continue
        clear = excess > 16 * case.eps
        for divisor in _divisors(case, inputs):
            # The constant is added to a length, or to its square under the root.
            for constants in (divisor * excess, divisor**2 * ((excess + 1) ** 2 - 1)):
                same = np.abs(constants / constants[0] - 1) < 0.05
                sizes = divisor[clear & same]
                varied = same[0] and sizes.max() > 1.5 * sizes.min() and constants[0] < WRONG
                if varied and clear.sum() >= 8 and case.holds(same[clear]):
                    return Found(
                        "A small constant is added to a divisor, as in v / (length + epsilon). "
                        "It makes the result too short, and more so for a small divisor."
                    )
    return None


@cause(
    "first-order",
    "The integration step is only of first order.",
    why="""q + q·ω·dt/2 follows the tangent and not the arc, so even after normalising it turns by
        2 atan(θ/2) in place of θ = |ω| dt. Multiply by the exact rotation of the step. If the
        steps are always small, declare their range in the adapter.""",
    test="The result is right for a step of 2 atan(θ/2) in place of θ.",
    wrong="""
        def integrate(q, omega, dt):
            step = omega * dt / 2
            q = q + [-q[1:] @ step, *(q[0] * step + np.cross(q[1:], step))]
            return q / np.linalg.norm(q)""",
    right="""
        def integrate(q, omega, dt):
            half = np.linalg.norm(omega) * dt / 2
            step = omega * dt / 2 * np.sinc(half / math.pi)
            q = q * math.cos(half) + [-q[1:] @ step, *(q[0] * step + np.cross(q[1:], step))]
            return q / np.linalg.norm(q)""",
)
def first_order(case: Case) -> Found | None:
    if [field.role for field in case.operation.inputs][1:2] != ["rate"] or case.gives_form:
        return None
    start, rate, dt = case.inputs
    turn = qa.length(rate) * np.abs(dt)
    shorter = [start, qa.times(rate, 2 * np.arctan(turn / 2) / turn), dt]
    if not case.holds(case.fixes(case.judge(shorter, [qa.unit(case.outputs[0])]))):
        return None
    text = "The step is of first order: it adds q·ω·dt/2 in place of turning by |ω|·dt."
    if not case.live:
        return Found(text)
    low, high = turn[0] * 1e-9, turn[0]
    for _ in range(3):
        turns = np.geomspace(low, high, 48)
        same = (np.repeat(values[:1], len(turns), axis=0) for values in (start, rate))
        trial = case.ask(pack([*same, dt[0] * turns / turn[0]], len(turns)))
        first = max(int(np.argmax(trial.failing)), 1)
        low, high = turns[first - 1], turns[first]
    text += f" It meets the tolerance for steps of up to {angle_text(float(f'{low:.2g}'))}."
    return Found(text, width=float(low))
