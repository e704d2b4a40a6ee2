"""How a check talks to a subject: in the canonical form, one row per case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from rotcheck.adapters.translation import Route, routes
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import pack, unpack, width
from rotcheck.contract.precision import EPSILON, Array, rounded
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Reply, Row, Subject, SubjectInfo
from rotcheck.suites.oracle.wide import wide_dtype, widen

# Joins the Row codes in Probe.faults.
NOT_FINITE = 100


class Session:
    """A subject and the limits that it is held to. `info` can restate what it declared."""

    def __init__(self, subject: Subject, limits: Limits, info: SubjectInfo | None = None) -> None:
        self.subject = subject
        self.limits = limits
        self.info = info or subject.info
        self.precision = self.info.precision
        self.eps = EPSILON[self.precision]
        self.routes = {k: v for k, v in routes(self.info).items() if "@" not in k}
        self.dtype = wide_dtype(self.precision)

    def reason_for(self, choices: Sequence[str], operations: Sequence[str]) -> str | None:
        """The reason given for the first of `choices` that any of `operations` declares."""
        reasons = (self.info.reason_for(c, name) for c in choices for name in operations)
        return next(filter(None, reasons), None)

    def ask(self, name: str, rows: Array) -> Reply:
        """One call, with rows and values in the canonical form."""
        route = self.routes[name]
        native = rounded(route.inputs.to_native(rows), self.precision)
        reply = self.subject.call(route.native, native)
        reply.values = route.outputs.to_canonical(reply.values)
        return reply


@dataclass
class Call:
    """One call as it happened. The arrays' identities show which result fed which argument."""

    route: Route
    inputs: tuple[Array, ...]
    outputs: tuple[Array, ...]
    preceded_by: Array | None = None


@dataclass
class Trace:
    calls: list[Call] = field(default_factory=list)
    # For a chain: its first state, its number of rounds, and the calls in each.
    state: Array | None = None
    rounds: int = 0
    calls_per_round: int = 0


class Probe:
    """The calls of one evaluation. A case that gets no answer drops out of later calls."""

    def __init__(self, session: Session, count: int, trace: Trace | None = None) -> None:
        self.session = session
        self.count = count
        self.trace = trace
        self.faults = np.zeros(count, np.uint8)
        self.messages: dict[int, str] = {}
        self.mutated = np.zeros(count, bool)

    def wide(self, array: Array) -> Array:
        return widen(array, self.session.dtype)

    def call(self, name: str, *inputs: Array) -> Array:
        return self.call_all(name, *inputs)[0]

    def call_all(self, name: str, *inputs: Array) -> tuple[Array, ...]:
        rows = pack(inputs, self.count)
        if not self.faults.any():
            reply = self.session.ask(name, rows)
            self._note(name, reply, np.arange(self.count))
            return self._finish(name, inputs, reply.values)
        alive = np.flatnonzero(self.faults == 0)
        values = self._blank(name)
        if len(alive):
            try:
                reply = self.session.ask(name, rows[alive])
            except SubjectCrashError as crash:
                crash.row = int(alive[crash.row])
                raise
            self._note(name, reply, alive)
            values[alive] = reply.values
        return self._finish(name, inputs, values)

    def call_after(self, name: str, others: Array, *inputs: Array) -> tuple[Array, ...]:
        """Each case in a batch of its own, behind `others`, which are known to be answerable."""
        rows, values = pack(inputs, self.count), self._blank(name)
        for index in np.flatnonzero(self.faults == 0):
            try:
                reply = self.session.ask(name, np.concatenate([others, rows[[index]]]))
            except SubjectCrashError as crash:
                crash.row = int(index)
                raise
            first = min(reply.messages, default=len(others))
            own = Reply(
                reply.values[-1:], reply.status[[first]], {0: reply.messages.get(first, "")}
            )
            self._note(name, own, np.array([index]))
            values[index] = own.values[0]
        return self._finish(name, inputs, values, others)

    def repeat(self, rounds: int, state: Array, step: Callable[[Array], Array]) -> Array:
        if self.trace is not None:
            self.trace.state, self.trace.rounds = state, rounds
        for _ in range(rounds):
            state = step(state)
            if self.trace is not None and not self.trace.calls_per_round:
                self.trace.calls_per_round = len(self.trace.calls)
            if self.faults.all():
                break
        return state

    def _blank(self, name: str) -> Array:
        return np.full((self.count, width(self.session.routes[name].operation.outputs)), np.nan)

    def _note(self, name: str, reply: Reply, cases: Array) -> None:
        status = reply.status
        if not status.any() and np.isfinite(reply.values).all():
            return
        self.mutated[cases] |= status == Row.MUTATED
        faults = np.where(status == Row.MUTATED, 0, status)
        broken = (faults == 0) & ~np.isfinite(reply.values).all(axis=1)
        faults[broken] = NOT_FINITE
        self.faults[cases] = faults
        for row, text in reply.messages.items():
            if faults[row]:
                raised = faults[row] == Row.RAISED
                self.messages[int(cases[row])] = f"{name} raised {text}" if raised else text
        for row in np.flatnonzero(broken)[:1]:
            what = "NaN" if np.isnan(reply.values[row]).any() else "infinity"
            self.messages[int(cases[row])] = f"{name} returned {what}"

    def _finish(
        self, name: str, inputs: tuple[Array, ...], values: Array, others: Array | None = None
    ) -> tuple[Array, ...]:
        route = self.session.routes[name]
        outputs = unpack(route.operation.outputs, values)
        if self.trace is not None:
            self.trace.calls.append(Call(route, inputs, outputs, others))
        return outputs
