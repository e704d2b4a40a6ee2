"""Inputs together with the dial settings that made them."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.model import Check

# The family of a case that was given as it is.
NO_FAMILY = -1
_REFILLS = 8


@dataclass
class Cases:
    rows: Array
    family: Array
    # One column per case, with as many rows as the region's largest family has params.
    dials: Array

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Array | slice) -> "Cases":
        return Cases(self.rows[index], self.family[index], self.dials[:, index])


def _height(check: Check) -> int:
    return max(len(family.params) for family in check.region.families)


def given(check: Check, rows: Array) -> Cases:
    return Cases(rows, np.full(len(rows), NO_FAMILY), np.zeros((_height(check), len(rows))))


def dialled(check: Check, family: int, dials: Array) -> Cases:
    """The cases for these settings, whether or not they lie in the region."""
    dials = dials[: len(check.region.families[family].params)]
    rows = check.build(family, dials)
    if len(dials) < _height(check):
        dials = np.concatenate([dials, np.zeros((_height(check) - len(dials), len(rows)))])
    return Cases(rows, np.full(len(rows), family), dials)


def inside(check: Check, cases: Cases) -> Cases:
    mask = check.contains(cases.rows)
    return cases if mask.all() else cases[np.flatnonzero(mask)]


def joined(parts: Sequence[Cases]) -> Cases:
    if len(parts) == 1:
        return parts[0]
    return Cases(
        np.concatenate([part.rows for part in parts]),
        np.concatenate([part.family for part in parts]),
        np.concatenate([part.dials for part in parts], axis=1),
    )


def generator(seed: int, name: str, index: int = 0) -> np.random.Generator:
    """Random numbers that depend on nothing but the seed and the unit of work."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), index])


def sweep(check: Check, rng: np.random.Generator, count: int) -> Cases:
    """`count` cases from the region, shared between its families."""
    families = check.region.families
    parts = []
    for index, family in enumerate(families):
        missing = (count + len(families) - 1 - index) // len(families)
        extra = 0
        for _ in range(_REFILLS):
            if missing <= 0:
                break
            dials = family.sample(rng, missing + extra, check.eps)
            parts.append(inside(check, dialled(check, index, dials))[:missing])
            missing -= len(parts[-1])
            # Some draws fell outside the region, so the next ones are made with a margin.
            extra = missing + 8
    return joined(parts)
