"""A worker's tasks that use a traced copy of the subject. None of its answers enters a verdict."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotcheck.adapters.tracing.footprints import Traced
from rotcheck.adapters.tracing.opening import open_traced
from rotcheck.adapters.tracing.text import Sources
from rotcheck.contract.errors import RotcheckError, SubjectCrashError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply
from rotcheck.running import tasks
from rotcheck.running.tasks import Target
from rotcheck.running.watching import Watched
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.engine.units import Unit
from rotcheck.suites.explain.locating import Locator, Place
from rotcheck.suites.explain.reach import numbers_of, reach_of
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


class _Shadow:
    """The traced copy of one subject in one worker, if there can be one."""

    def __init__(self, target: Target) -> None:
        self.trouble = ""
        self._sources = Sources()
        self._numbers: dict[str, tuple[float, ...]] = {}
        self._traced: Traced | None = None
        self._deadline = 0.0
        try:
            source = target.subject
            subject = (target.launch or target.build(source)) if isinstance(source, str) else source
            self._traced = open_traced(subject, _SLOWER * target.timeout)
        except Exception as error:
            self.trouble = _reason(error)

    def close(self) -> None:
        if self._traced:
            self._traced.close()

    def locate(self, parts: Sequence[CheckResult], session: Session) -> Located:
        found = [Place() for _ in parts]
        if not self._traced:
            return found, self.trouble
        locator, trouble = Locator(session, self._traced, self._sources), ""
        self._deadline = self._deadline or time.monotonic() + LOCATING_SECONDS
        for index, part in enumerate(parts):
            if time.monotonic() > self._deadline:
                return found, f"the search stopped after {LOCATING_SECONDS:g} s"
            # Whatever goes wrong here, the findings stand as they are.
            try:
                found[index] = locator.locate(part)
            except Exception as error:
                trouble = _reason(error)
        return found, trouble

    def aim(self, unit: Unit, session: Session) -> Unit:
        binding, aspect, _ = unit.check.split("/")
        if not self._traced or aspect != "accuracy" or unit.index:
            return unit
        if binding not in self._numbers:
            view, operation = session.using(binding), binding.partition("@")[0]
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
        return [Place() for _ in parts], str(error)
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
