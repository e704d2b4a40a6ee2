"""How a check talks to a subject: in the canonical form, one row per case."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from rotcheck.adapters.translation import Route, routes
from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.derivatives import DERIVATIVE, differentiated
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.operations import Field, pack, unpack, width
from rotcheck.contract.precision import EPSILON, Array, Precision, coarsest, rounded
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Declaration, Reply, Row, Subject, SubjectInfo, split_binding
from rotcheck.suites.checks.hazards import Hazards
from rotcheck.suites.oracle.wide import wide_dtype, widen

# These join the Row codes in Probe.faults.
NOT_FINITE, CRASHED, HUNG = 100, 101, 102

Fact = TypeVar("Fact")


class Session:
    """A subject and the limits that it is held to. `info` can restate what it declared."""

    def __init__(self, subject: Subject, limits: Limits, info: SubjectInfo | None = None) -> None:
        self.subject = subject
        self.limits = limits
        self.info = info or subject.info
        self._adopt(self.info.precision)
        self._mixed = any(offer.precision for offer in self.info.operations.values())
        # Whether `judging` chose the precision, so that inputs are already rounded to it.
        self._settled = False
        # Whether it answers new inputs, which stored answers cannot.
        self.live: bool = getattr(subject, "live", True)
        self._bindings = routes(self.info)
        # The binding in use for each operation: its first, unless `using` chose another.
        self.routes: dict[str, Route] = {}
        for name, route in sorted(self._bindings.items(), key=lambda item: "@" in item[0]):
            self.routes.setdefault(split_binding(name)[0], route)
        self._serving: dict[str, list[Route]] = {}
        for route in self._bindings.values():
            self._serving.setdefault(route.operation.name, []).append(route)
        self._chosen = ""
        self._facts: dict[object, Any] = {}

    def _adopt(self, precision: Precision) -> None:
        self.precision = precision
        self.eps = EPSILON[precision]
        self.dtype = wide_dtype(precision)

    def precision_of(self, *operations: str) -> Precision:
        """The coarsest of the bindings in use for them."""
        routes = (self.routes[name] for name in operations if name in self.routes)
        own = [self.info.precision_of(route.native) for route in routes]
        return coarsest([*own, self.precision] if self._settled or not own else own)

    def judging(self, *operations: str) -> "Session":
        """The same subject, in the precision by which a check of `operations` goes."""
        if not self._mixed:
            return self
        view = copy(self)
        view._adopt(self.precision_of(*operations))
        view._settled = True
        return view

    def further_bindings(self, operation: str) -> list[str]:
        first = self.routes.get(operation)
        return [route.name for route in self._serving.get(operation, ()) if route is not first]

    def using(self, binding: str) -> "Session":
        """The same subject, with `binding` serving its operation."""
        route = self._bindings.get(binding)
        if route is None or route is self.routes[route.operation.name]:
            return self
        view = copy(self)
        view.routes = self.routes | {route.operation.name: route}
        view._chosen = binding
        return view

    def asking(self, subject: Subject) -> "Session":
        """The same, with a stand-in for the subject. What is known of it stays shared."""
        view = copy(self)
        view.subject = subject
        return view

    def qualified(self, check_id: str) -> str:
        """The id under which results hold this check of the binding in use."""
        own = CheckId.parse(check_id)
        route = self.routes.get(own.binding)
        is_further = route and route.name != own.binding
        return str(own.with_binding(route.name)) if route and is_further else check_id

    def declared(self, choice: str, operation: str) -> Declaration | None:
        route = self.routes.get(operation)
        names = (route.native, route.name) if route else (operation,)
        return next(filter(None, (self.info.declared(choice, name) for name in names)), None)

    def reason_for(self, choices: Sequence[str], operations: Sequence[str]) -> str | None:
        """The reason given for the first of `choices` that any of `operations` declares."""
        found = (self.declared(choice, name) for choice in choices for name in operations)
        return next((declaration.reason for declaration in found if declaration), None)

    def fact(self, topic: str, operation: str, find: Callable[[], Fact]) -> Fact:
        """What `find` learns about the binding in use, asked only once."""
        # Some facts rest on other operations too, and so on which of their bindings is in use.
        key = topic, self.routes[operation].native, self._chosen, self.precision
        if key not in self._facts:
            self._facts[key] = find()
        found: Fact = self._facts[key]
        return found

    def ask(self, name: str, rows: Array, manner: str = "") -> Reply:
        """One call, with rows and values in the canonical form. A Jacobian stays as it came."""
        route = self.routes[name]
        native = rounded(route.inputs.to_native(rows), self.precision_of(name))
        reply = self.subject.call(route.native + f"?{manner}" * bool(manner), native)
        if manner == DERIVATIVE:
            results, jacobians = np.hsplit(reply.values, [len(route.outputs.source)])
            reply.values = np.hstack([route.outputs.to_canonical(results), jacobians])
        else:
            _refuse_misfilled(route, reply)
            reply.values = route.outputs.to_canonical(reply.values)
        return reply


def _refuse_misfilled(route: Route, reply: Reply) -> None:
    """Only a part of a 4 × 4 matrix is judged, so the rest must be that of the identity."""
    if route.conventions.matrix_size == "3x3":
        return
    answered = np.isfinite(reply.values[:, route.outputs.places]).all(axis=1)
    rows = np.flatnonzero(answered & route.outputs.misfilled(reply.values))
    for row in rows[:1].tolist():
        numbers = ", ".join(f"{number:.6g}" for number in reply.values[row])
        reply.messages[row] = (
            f"{route.native} returned a 4 × 4 matrix with a stray number in its last row or "
            f"column, read as {route.conventions.matrix_order}: {numbers}"
        )
    reply.status[rows], reply.values[rows] = Row.MALFORMED, np.nan


@dataclass
class Call:
    """One call as it happened. The arrays' identities show which result fed which argument."""

    route: Route
    inputs: tuple[Array, ...]
    outputs: tuple[Array, ...]
    preceded_by: Array | None = None
    manner: str = ""
    # Of a call for derivatives, in the subject's own layout.
    jacobians: Array | None = None


@dataclass
class Trace:
    calls: list[Call] = field(default_factory=list)
    # For a chain: its first state, its number of rounds, and the calls in each.
    state: Array | None = None
    rounds: int = 0
    calls_per_round: int = 0


@dataclass
class Answers:
    """What an operation has already answered, with no case raising or returning NaN."""

    operation: str
    rows: Array
    values: Array
    mutated: Array


class Probe:
    """The calls of one evaluation. A case that gets no answer drops out of later calls."""

    def __init__(
        self,
        session: Session,
        count: int,
        trace: Trace | None = None,
        hazards: Hazards | None = None,
        cases: Array | None = None,
    ) -> None:
        self.session = session
        self.count = count
        self.trace = trace or Trace()
        self.faults = np.zeros(count, np.uint8)
        self.messages: dict[int, str] = {}
        self.mutated = np.zeros(count, bool)
        # Cases that were under way at a crash, and did not cause one when tried again.
        self.innocent: set[int] = set()
        # How the next calls hand their arguments over; empty for the usual way.
        self.manner = ""
        # If set, every case goes in a batch of its own, behind these.
        self.batch: Array | None = None
        # Stands in for the first call that would ask exactly this.
        self.known: Answers | None = None
        self._hazards = hazards or Hazards()
        # The rows of the check, by which a crash is remembered.
        self._cases = np.zeros((count, 0)) if cases is None else cases

    def wide(self, array: Array) -> Array:
        return widen(array, self.session.dtype)

    def call(self, name: str, *inputs: Array) -> Array:
        return self.call_all(name, *inputs)[0]

    def call_all(self, name: str, *inputs: Array) -> tuple[Array, ...]:
        if self.batch is not None:
            return self.call_after(name, self.batch, *inputs)
        rows, known = pack(inputs, self.count), self.known
        is_plain = known and known.operation == name and not (self.manner or self.faults.any())
        if known and is_plain and np.array_equal(rows, known.rows):
            self.known = None
            self.mutated |= known.mutated
            return self._finish(name, inputs, known.values)
        while len(cases := self._alive()):
            whole = len(cases) == self.count and not self._hazards.any
            try:
                reply = self.session.ask(name, rows if whole else rows[cases], self.manner)
            except SubjectCrashError as crash:
                self._note_crash(crash, int(cases[crash.row]), crash.row > 0)
                if self._hazards.spent and crash.row:
                    return self._finish(name, inputs, self._salvage(name, rows, cases[: crash.row]))
                continue
            self._note(name, reply, cases)
            values = reply.values if whole else self._blank(name)
            if not whole:
                values[cases] = reply.values
            return self._finish(name, inputs, values)
        return self._finish(name, inputs, self._blank(name))

    def answers(self, cases: Array | slice) -> Answers | None:
        """Those of the first call, for another check to use, if all of `cases` got one."""
        if self.faults[cases].any():
            return None
        call = self.trace.calls[0]
        rows, values = (pack(side, self.count)[cases] for side in (call.inputs, call.outputs))
        return Answers(call.route.operation.name, rows, values, self.mutated[cases])

    def differentiate(self, name: str, *inputs: Array) -> tuple[tuple[Array, ...], Array]:
        """The results, and their Jacobians in the subject's own layout."""
        self.manner = DERIVATIVE
        *outputs, jacobians = self.call_all(name, *inputs)
        call = self.trace.calls[-1]
        call.outputs, call.jacobians = tuple(outputs), jacobians
        return call.outputs, jacobians

    def call_after(self, name: str, others: Array, *inputs: Array) -> tuple[Array, ...]:
        """Each case in a batch of its own, behind `others`, which are known to be answerable."""
        rows, values = pack(inputs, self.count), self._blank(name)
        for index in self._alive():
            if self._hazards.spent:
                self.faults[index] = Row.SKIPPED
                continue
            try:
                reply = self.session.ask(name, np.vstack([*others, rows[index]]))
            except SubjectCrashError as crash:
                self._note_crash(crash, int(index), False)
                continue
            first = min(reply.messages, default=len(others))
            own = Reply(
                reply.values[-1:], reply.status[[first]], {0: reply.messages.get(first, "")}
            )
            self._note(name, own, np.array([index]))
            # After an exception the adapter halves the batch, but a caller gets no answer at all.
            values[index] = np.nan if reply.messages else own.values[0]
        return self._finish(name, inputs, values, others)

    def repeat(self, rounds: int, state: Array, step: Callable[[Array], Array]) -> Array:
        trace = self.trace
        trace.state, trace.rounds = state, rounds
        for _ in range(rounds):
            state = step(state)
            trace.calls_per_round = trace.calls_per_round or len(trace.calls)
            if self.faults.all():
                break
        return state

    def _alive(self) -> Array:
        """The cases to ask about, in order. Those that are left out are marked as not tried."""
        alive = np.flatnonzero(self.faults == 0)
        cases = self._hazards.route(self._cases, alive)
        if len(cases) < len(alive):
            self.faults[np.setdiff1d(alive, cases)] = Row.SKIPPED
        return cases

    def _salvage(self, name: str, rows: Array, cases: Array) -> Array:
        """The answers to the cases that came before the last crash that can be afforded."""
        values = self._blank(name)
        self.faults[self.faults == 0] = Row.SKIPPED
        with suppress(SubjectCrashError):
            reply = self.session.ask(name, rows[cases], self.manner)
            self.faults[cases], values[cases] = 0, reply.values
            self._note(name, reply, cases)
        return values

    def _note_crash(self, crash: SubjectCrashError, case: int, answered_before: bool) -> None:
        self.faults[case] = HUNG if crash.hung else CRASHED
        self.messages[case] = str(crash)
        if not crash.recurs:
            self.innocent.add(case)
        self._hazards.note_crash(self._cases[case], answered_before)

    def _results(self, name: str) -> tuple[Field, ...]:
        route = self.session.routes[name]
        jacobian = differentiated(route.signature).outputs[-1:] if self.manner == DERIVATIVE else ()
        return route.operation.outputs + jacobian

    def _blank(self, name: str) -> Array:
        return np.full((self.count, width(self._results(name))), np.nan)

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
        outputs = unpack(self._results(name), values)
        self.trace.calls.append(Call(route, inputs, outputs, others, self.manner))
        return outputs
