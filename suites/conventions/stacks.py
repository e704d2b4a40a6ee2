"""Judges the same answers under many conventions at once, with one batch for the oracle."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import cast

import numpy as np

from rotcheck.adapters.translation import ColumnMap, Route, route
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.operations import Operation, unpack
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Subject, SubjectInfo
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Probe, Session


@cache
def _without_subject() -> Session:
    """Answers that are already there need no subject, and float32 tells conventions apart."""
    info = SubjectInfo(name="answers", precision="float32", operations={})
    return Session(cast(Subject, None), Limits(), info)


def errors_of(
    operation: Operation, rows: Array, values: Array, session: Session | None = None
) -> Array:
    """The error of each canonical answer. Which arc is taken is no matter of convention."""
    inputs, outputs = unpack(operation.inputs, rows), unpack(operation.outputs, values)
    with np.errstate(all="ignore"):
        probe = Probe(session or _without_subject(), len(rows))
        outcome = judged(probe, operation.name, inputs, outputs)
        other = outcome.under.get("long_path", lambda: outcome)()
    return np.asarray(np.fmin(outcome.error, other.error))


class _Columns:
    """Several column maps, applied to one table."""

    def __init__(self, maps: Sequence[ColumnMap]) -> None:
        self._places = np.array([each.places for each in maps], dtype=int)
        self._factors = np.array([each.factor[each.places] for each in maps])

    def to_canonical(self, rows: Array) -> Array:
        """All rows under the first map, then all under the second, and so on."""
        stacked = (rows[:, self._places] / self._factors).transpose(1, 0, 2)
        return np.asarray(stacked.reshape(len(self._places) * len(rows), self._places.shape[1]))


class Stack:
    """The `candidates` for the conventions of one operation, whose form and size are `shape`."""

    def __init__(
        self, family: str, shape: Mapping[str, str], candidates: Sequence[dict[str, str]]
    ) -> None:
        self.candidates = list(candidates)
        self.routes = [route(family, Conventions(**{**one, **shape})) for one in candidates]
        # Many conventions move the numbers alike, and so need to be judged only once.
        alike: dict[str, dict[object, list[int]]] = {}
        for index, each in enumerate(self.routes):
            maps = tuple((*m.source, *m.factor.tolist()) for m in (each.inputs, each.outputs))
            alike.setdefault(each.operation.name, {}).setdefault(maps, []).append(index)
        self._groups = []
        self._place = np.zeros(len(self.routes), dtype=int)
        count = 0
        for classes in alike.values():
            firsts: list[Route] = [self.routes[members[0]] for members in classes.values()]
            inputs, outputs = [each.inputs for each in firsts], [each.outputs for each in firsts]
            self._groups.append((firsts[0].operation, _Columns(inputs), _Columns(outputs)))
            for members in classes.values():
                self._place[members] = count
                count += 1

    def canonical(self, rows: Array, values: Array) -> Iterator[tuple[Operation, Array, Array]]:
        """Native `rows` and `values` under every distinct convention, a table for each sequence."""
        for operation, inputs, outputs in self._groups:
            yield operation, inputs.to_canonical(rows), outputs.to_canonical(values)

    def by_candidate(self, measures: Sequence[Array], count: int) -> Array:
        """From a number for each row of those tables, `count` numbers for each candidate."""
        return np.asarray(np.concatenate(measures).reshape(-1, count)[self._place])

    def errors(self, rows: Array, values: Array, session: Session | None = None) -> Array:
        """A row of errors for each candidate."""
        found = [errors_of(*tables, session) for tables in self.canonical(rows, values)]
        return self.by_candidate(found, len(rows))
