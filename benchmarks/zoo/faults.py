"""One-line faults: each is a substitution in one function of sound/plain.py.

They are kept as TOML, because Hypothesis draws the constants of imported Python modules, and
would otherwise be handed the witnesses.
"""

import inspect
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON, Array, rounded
from rotcheck.contract.profiles import Limits
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import euler
from zoo.sound import adapter_of, function_name, plain


@dataclass(frozen=True)
class Fault:
    kind: str
    name: str
    operation: str
    old: str
    new: str
    # An expression for a list of inputs, of which at least one shows the fault.
    witnesses: str
    property: str = "accuracy"
    # Given if the edit exceeds its tolerance in only one precision.
    precision: str = ""
    # The precision, if any, in which nothing marks its place. It still counts as a miss.
    unmarked: str = ""

    def subject(self, precision: str, alone: bool = False) -> Adapter:
        """Only the edited function is wrong: those that call it keep the sound one.

        `alone` saves binding the others, where the fault shows without them.
        """
        name = function_name(self.operation)
        source = inspect.getsource(getattr(plain, name))
        if source.count(self.old) != 1 or "\n" in self.old + self.new:
            raise ValueError(f"{self.name} must change one place in one line of {name}")
        scope = dict(vars(inspect.getmodule(getattr(plain, name))))
        exec(source.replace(self.old, self.new), scope)
        served = [operation for operation in OPERATIONS if function_name(operation) == name]
        only = [self.operation] if alone and self.property == "accuracy" else OPERATIONS
        return adapter_of(plain, precision, dict.fromkeys(served, scope[name]), only)

    def rows(self, precision: str) -> Array:
        """The witnesses as a batch."""
        cases = eval(self.witnesses, _VOCABULARY | {"EPS": EPSILON[precision]})
        parts = (case if isinstance(case, tuple) else (case,) for case in cases)
        return rounded(np.array([np.hstack([[], *map(np.ravel, p)]) for p in parts]), precision)

    def proven(self, precision: str) -> bool:
        """Whether the edited code exceeds its tolerance on a witness, and the sound code not."""
        subjects = self.subject(precision, alone=True), _sound(precision)
        broken, sound = (self.failing(subject, self.rows(precision)) for subject in subjects)
        return bool((broken & ~sound).any())

    def failing(self, subject: Adapter, rows: Array) -> Array:
        session = Session(subject, Limits())
        examiners = [Examiner(session, check) for check in self.homes(session.precision, rows)]
        return max(examiners, key=lambda e: e.tolerance).evaluate(rows).failing

    def homes(self, precision: str, rows: Array) -> list[Check]:
        """The checks that hold the rows. If none does, rotcheck has a hole, and all are taken."""
        prefix = f"{self.operation}/{self.property}/"
        own = [check for name, check in catalog(precision).items() if name.startswith(prefix)]
        return [check for check in own if check.contains(rows).all()] or own


@cache
def _sound(precision: str) -> Adapter:
    return adapter_of(plain, precision)


@cache
def faults() -> list[Fault]:
    return [
        Fault(kind, **entry)
        for path in sorted((Path(__file__).parent / "edits").glob("*.toml"))
        for kind, entries in tomllib.loads(path.read_text(encoding="utf-8")).items()
        for entry in entries
    ]


def instances() -> Iterator[tuple[Fault, str]]:
    """Each fault in each precision in which it exceeds its tolerance."""
    return ((f, p) for f in faults() for p in EPSILON if f.precision in ("", p))


def _one(values: Any) -> Array:
    return np.array([values], dtype=float)


def _about(axis: Any, angle: float) -> Array:
    return qa.about(_one(axis), _one(angle))[0]


# What a witness is written in.
_VOCABULARY = {
    "pi": math.pi,
    "acos": math.acos,
    "asin": math.asin,
    "unit": lambda v: qa.unit(_one(v))[0],
    "about": _about,
    "after": lambda q, angle: qa.multiply(_one(q), _one(_about([3, 1, 2], angle)))[0],
    "matrix": lambda q: qa.matrix(_one(q))[0],
    "euler": lambda a, b, c, sequence="xyz": euler.to_quat(_one([a, b, c]), sequence)[0],
    "Q": _about([1, 2, 4], 1.1),
    "P": _about([3, -1, 2], 0.7),
    "V": np.array([2, 3, 6]) / 7,
    # For faults that take an unlucky rounding.
    "SOME": np.linspace(-3, 3, 50),
}
