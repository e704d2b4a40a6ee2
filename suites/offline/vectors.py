"""Hard inputs with their expected outputs, for code that rotcheck cannot launch."""

import numpy as np

from rotcheck.contract.operations import Operation, pack, unpack
from rotcheck.contract.precision import Array, Precision, rounded
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.records import answer
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.oracle.wide import exact_dtype, narrow

MAX_CASES = 100_000


def vectors(operation: Operation, precision: Precision, cases: int, seed: int) -> Array:
    """Inputs and outputs side by side: the listed cases, and `cases` more from each region."""
    parts = []
    for check in accuracy_checks(operation.name, precision):
        # Non-unit input is not every library's to answer, and a recording cannot be asked.
        if check.region.name != "non-unit":
            parts.append(check.listed)
            if operation.inputs:
                parts.append(sweep(check, generator(seed, check.id), cases).rows)
    rows = np.concatenate(parts)
    # With 113 bits, rounding the oracle's value gives the correctly rounded one.
    with np.errstate(all="ignore"):  # its atan2 raises flags for an argument of zero
        outputs = answer(operation, unpack(operation.inputs, rows), exact_dtype(), len(rows))
    return np.concatenate(
        [rows, rounded(pack([*map(narrow, outputs)], len(rows)), precision)], axis=1
    )
