"""The oracle's derivatives, held against differences in mpmath's 113 bits."""

import mpmath
import numpy as np
import pytest

from rotcheck.contract.operations import OPERATIONS, pack, unpack
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.records import record_of
from rotcheck.suites.oracle import lie
from rotcheck.suites.oracle.steps import rate_of, stepped
from rotcheck.suites.oracle.wide import widen

STEP = 2.0**-42
NAMES = [n for n, op in OPERATIONS.items() if op.inputs and op.named_sequence in ("", "ZXZ")]
LIMIT = 4096 * float(np.finfo(np.longdouble).eps)


def flat(name, arguments):
    answer = record_of(name).answer(*arguments)
    return pack(answer if isinstance(answer, tuple) else [answer], len(arguments[0]))


@pytest.mark.parametrize("name", NAMES)
def test_a_complex_step_gives_the_derivative(name):
    checks, fields = accuracy_checks(name, "float64"), OPERATIONS[name].inputs
    # The listed cases lie on the singular sets themselves.
    rows = np.concatenate([checks[0].plain(2), *(check.listed[-1:] for check in checks)])
    rates = np.random.default_rng(0).normal(size=rows.shape) * np.where(rows == 0, 1, rows)
    exact, along = (widen(table, np.dtype(object)) for table in (rows, rates))
    with np.errstate(all="ignore"):
        below, at, above = (
            flat(name, unpack(fields, exact + k * STEP * along)) for k in (-1, 0, 1)
        )
        moving = stepped(unpack(fields, rows), unpack(fields, rates), np.clongdouble)
        own = rate_of(flat(name, moving))
    slope = (above - below) / (2 * STEP)
    smooth = np.abs((above - 2 * at + below).astype(float)).max(axis=1) < 1e3 * STEP**2
    high = own.astype(float)
    gap = np.abs((slope - high - (own - high).astype(float)).astype(float)).max(axis=1)
    assert smooth[:2].any()
    assert (gap / np.maximum(np.abs(high).max(axis=1), 1))[smooth].max() < LIMIT


@pytest.mark.parametrize("angle", [0, 1e-9, 3.2e-3, 1, 3.14])
def test_the_slope_of_a_translation_is_that_of_the_matrix_exponential(angle):
    twist, along = np.array([1, 0, 0, *(np.array([2, 3, 6]) * angle / 7)]), np.eye(6)[5]

    def translation(t):
        a, b, c, x, y, z = (mpmath.mpf(v) + t * d for v, d in zip(twist, along, strict=True))
        generator = mpmath.matrix([[0, -z, y, a], [z, 0, -x, b], [-y, x, 0, c], [0] * 4])
        return mpmath.expm(generator)[1, 3]

    with mpmath.workdps(40):
        wanted = float(mpmath.diff(translation, 0))
    _, moved = lie.se3_exp(*stepped([twist[None]], [along[None]], np.clongdouble))
    assert float(rate_of(moved)[0, 1]) == pytest.approx(wanted, abs=1e-15)
