"""A worker's tasks that use a traced copy of the subject. None of its answers enters a verdict."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotcheck.adapters.tracing.footprints import Footprint, Traced
from rotcheck.adapters.tracing.opening import open_traced
from rotcheck.adapters.tracing.text import Sources
from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError, SubjectCrashError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, SubjectInfo
from rotcheck.running import tasks
from rotcheck.running.tasks import Target
from rotcheck.running.watching import Watched
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.engine.units import Unit
from rotcheck.suites.locating.locator import Locator, Place
from rotcheck.suites.locating.reach import numbers_of, reach_of
from rotcheck.suites.outcome.coverage import Reach, combined
from rotcheck.suites.outcome.results import CheckResult

# For all the findings of a subject in one worker, once its traced copy has started.
LOCATING_SECONDS = 60.0
# Tracing slows a subject down.
_SLOWER = 4
# The place of each way of failing, and why some could not be looked for.
Located = tuple[list[Place], str]


def _reason(error: Exception) -> str:
    foreseen = isinstance(error, RotcheckError | SubjectCrashError)
    return str(error) if foreseen else f"a fault in rotcheck: {error!r}"


def _not_traced(trouble: str) -> str:
    """As a sentence for one finding."""
    first_line = trouble.partition("\n")[0].rstrip(".:")
    return f"It could not be traced, because {first_line}."


def _nowhere(parts: Sequence[CheckResult], trouble: str) -> Located:
    return [Place(unlocated=_not_traced(trouble)) for _ in parts], trouble


class _StopError(RotcheckError):
    """Ends a search at once. The checks would take a crash for an answer, and try again."""


@dataclass
class _Careful:
    """A traced copy that gets one case a call, and no further case once it has hung."""

    traced: Traced
    deadline: float
    hung: bool = False

    @property
    def info(self) -> SubjectInfo:
        return self.traced.info

    def take(self) -> Footprint:
        return self.traced.take()

    def close(self) -> None:
        self.traced.close()

    def call(self, operation: str, rows: Array) -> Reply:
        # Otherwise code that depends on the size of the batch would set one case apart from many.
        batched = self.info.operations[operation.partition("?")[0]].batched
        if not batched or len(rows) < 2:
            return self._ask(operation, rows)
        replies = [self._ask(operation, row[None]) for row in rows]
        return Reply(
            np.concatenate([reply.values for reply in replies]),
            np.concatenate([reply.status for reply in replies]),
            {row: text for row, one in enumerate(replies) for text in one.messages.values()},
        )

    def require_time(self) -> None:
        if self.hung:
            raise _StopError("the traced copy of the subject hung")
        if time.monotonic() > self.deadline:
            raise _StopError(f"the search stopped after {LOCATING_SECONDS:g} s")

    def _ask(self, operation: str, rows: Array) -> Reply:
        self.require_time()
        try:
            return self.traced.call(operation, rows)
        except SubjectCrashError as crash:
            self.hung = crash.hung
            ending = "hung" if crash.hung else "crashed"
            raise _StopError(f"the traced copy of the subject {ending}") from None


class _Shadow:
    """The traced copy of one subject in one worker, if there can be one."""

    def __init__(self, target: Target) -> None:
        self.trouble = ""
        self._sources = Sources()
        self._numbers: dict[str, tuple[float, ...]] = {}
        self._traced: Traced | None = None
        self._careful: _Careful | None = None
        try:
            source = target.subject
            subject = (target.launch or target.build(source)) if isinstance(source, str) else source
            self._traced = open_traced(subject, _SLOWER * target.timeout, tasks.process_of(target))
        except Exception as error:
            self.trouble = _reason(error)

    def close(self) -> None:
        if self._traced:
            self._traced.close()

    def locate(self, parts: Sequence[CheckResult], session: Session) -> Located:
        if not self._traced:
            return _nowhere(parts, self.trouble)
        self._careful = self._careful or _Careful(self._traced, time.monotonic() + LOCATING_SECONDS)
        locator, found, trouble = Locator(session, self._careful, self._sources), [], ""
        for part in parts:
            # Whatever goes wrong here, the findings stand as they are.
            try:
                self._careful.require_time()
                found.append(locator.locate(part))
            except Exception as error:
                trouble = _reason(error)
                found.append(Place(unlocated=_not_traced(trouble)))
        return found, trouble

    def aim(self, unit: Unit, session: Session) -> Unit:
        check = CheckId.parse(unit.check)
        if not self._traced or check.property != "accuracy" or unit.index:
            return unit
        binding = check.binding
        if binding not in self._numbers:
            view, operation = session.using(binding), check.operation
            try:
                self._numbers[binding] = numbers_of(view, operation, self._traced, self._sources)
            except Exception as error:
                self._numbers[binding], self.trouble = (), _reason(error)
        return replace(unit, numbers=self._numbers[binding])

    def follow(self, answered: dict[str, list[Array]]) -> list[Reach]:
        """Put the same input to the traced copy."""
        found: list[Reach] = []
        while self._traced and answered:
            operation, batches = answered.popitem()
            # Batched code can branch on a batch as a whole, so those stay as they were.
            offer = self._traced.info.operations[operation.partition("?")[0]]
            try:
                for rows in batches if offer.batched else [np.concatenate(batches)]:
                    self._traced.call(operation, rows)
                found += reach_of(self._traced.take(), self._sources)
            except Exception as error:
                self.trouble = f"the traced copy broke off in {operation}: {_reason(error)}"
        return found


def locate(target: Target, parts: Sequence[CheckResult]) -> Located:
    try:
        session = tasks.session_for(target)
    except RotcheckError as error:
        return _nowhere(parts, str(error))
    return tasks.companion(target, _Shadow).locate(parts, session)


def run_units(
    target: Target, units: Sequence[Unit], aiming: bool
) -> tuple[list[CheckResult | Tally], list[Reach], str]:
    """As tasks.run_units; also the code that the units reached, and what hindered finding that."""
    session, shadow = tasks.session_for(target), tasks.companion(target, _Shadow)
    subject, answered = session.subject, dict[str, list[Array]]()

    def see(operation: str, rows: Array, answer: Reply | SubjectCrashError) -> None:
        if isinstance(answer, Reply):
            answered.setdefault(operation, []).append(rows.copy())

    aimed = [shadow.aim(unit, session) if aiming else unit for unit in units]
    session.subject = Watched(subject, see)
    try:
        done = tasks.run_units(target, aimed)
    finally:
        session.subject = subject
    return done, combined(shadow.follow(answered)), shadow.trouble
