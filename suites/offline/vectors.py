"""Hard inputs with their expected outputs, for code that rotcheck cannot launch."""

from collections.abc import Iterable

import numpy as np

from rotcheck.contract.operations import Operation, pack, unpack
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.records import answer
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.oracle.wide import exact_dtype, narrow

MAX_CASES = 100_000
# If more than this fraction of the rows match those of a seed, they were exported with that seed.
_SAME_SEED = 0.75


def _checks(operation: Operation, precision: Precision) -> list[Check]:
    # Many libraries need unit input, so exported inputs leave out other lengths.
    return [c for c in accuracy_checks(operation.name, precision) if c.region.name != "non-unit"]


def _inputs(operation: Operation, precision: Precision, cases: int, seed: int) -> Array:
    parts = []
    for check in _checks(operation, precision):
        parts.append(check.listed)
        if operation.inputs:
            parts.append(sweep(check, generator(seed, check.id), cases).rows)
    return np.concatenate(parts)


def with_answers(operation: Operation, precision: Precision, rows: Array) -> Array:
    # With 113 bits, rounding the oracle's value gives the correctly rounded one.
    with np.errstate(all="ignore"):  # its atan2 raises flags for an argument of zero
        outputs = answer(operation, unpack(operation.inputs, rows), exact_dtype(), len(rows))
    return np.concatenate(
        [rows, rounded(pack([*map(narrow, outputs)], len(rows)), precision)], axis=1
    )


def vectors(operation: Operation, precision: Precision, cases: int, seed: int) -> Array:
    """Inputs and outputs side by side: the listed cases, and `cases` more from each region."""
    return with_answers(operation, precision, _inputs(operation, precision, cases, seed))


def could_be_exported(
    operation: Operation, precision: Precision, rows: Array, seeds: Iterable[int]
) -> bool:
    """Whether `rows` are laid out as the inputs of an export, from one of `seeds` or any other."""
    checks = _checks(operation, precision)
    cases, rest = divmod(len(rows) - sum(len(check.listed) for check in checks), len(checks))
    if rest or not (1 <= cases <= MAX_CASES if operation.inputs else cases == 0):
        return False
    drawn, start = np.zeros(len(rows), bool), 0
    for check in checks:
        middle = start + len(check.listed)
        if not np.array_equal(rows[start:middle], check.listed):
            return False
        start = middle + cases
        drawn[middle:start] = True
        with np.errstate(all="ignore"):
            if cases and not np.all(check.contains(rows[middle:start])):
                return False
    for seed in seeds if cases else ():
        known = _inputs(operation, precision, cases, seed)
        if known.shape == rows.shape:
            same = (known == rows).all(axis=1)[drawn]
            if same.mean() > _SAME_SEED:
                return bool(same.all())
    return True
