"""What a worker does. Everything here can be pickled and sent to another process or machine."""

import os
import secrets
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from multiprocessing.util import Finalize
from pathlib import Path
from typing import TypeVar

import numpy as np
import psutil

from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.adapters.sources import Launch, anchored, launch_for
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Subject, SubjectInfo, split_binding
from rotcheck.settings.options import Options, interpreter_from
from rotcheck.suites.checks.narrowing import uses_float32
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.engine.trial import Examiner, examiner_for
from rotcheck.suites.engine.units import Unit, run_together, unit_count
from rotcheck.suites.explain.verdict import conclude
from rotcheck.suites.outcome.results import CheckResult, InvalidInput, Timing
from rotcheck.suites.surveys import cross, kinks, survey

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Target:
    """A subject as a worker finds it: an object in this process, or a source to launch."""

    subject: Subject | str
    include_dirs: tuple[Path, ...]
    timeout: float
    limits: Limits
    # Tells runs apart, so that a long-lived worker never reuses a stale build.
    run: str
    python: str | None = None
    # What starts it on this machine. Without one, the worker builds the subject for itself.
    launch: Launch | None = None
    # Where its relative paths start, for a worker that may have been started elsewhere.
    folder: Path | None = None

    @classmethod
    def of(cls, subject: Subject | str, options: Options) -> "Target":
        """Builds the subject if it needs building."""
        folders, python, run = options.include_dirs, options.python, secrets.token_hex(8)
        launch = launch_for(subject, folders, python) if isinstance(subject, str) else None
        return cls(subject, folders, options.timeout, options.limits, run, python, launch)

    def for_cluster(self) -> "Target":
        return replace(self, launch=None, folder=Path.cwd())

    def build(self, source: str) -> Launch:
        folder, folders, python = self.folder, self.include_dirs, self.python
        if folder and folder.is_dir():
            source, folders = anchored(source, folder), tuple(folder / name for name in folders)
            python = interpreter_from(folder, python)
        return launch_for(source, folders, python)


# One subject at a time for each thread: tasks come subject by subject, and Dask uses threads.
_open = threading.local()


def prepare_worker(parent: int) -> None:
    # A signal to the whole group is the parent's to handle. Subjects would inherit SIG_IGN.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    # A worker does not run what atexit holds, and a companion may have files to remove.
    Finalize(None, _close_companion, exitpriority=0)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(pid: int) -> None:
    """A parent that was killed dismisses nobody. The subject's reaper does the rest."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)


def session_for(target: Target) -> Session:
    if getattr(_open, "target", None) != target:
        release()
        subject = target.subject
        if isinstance(subject, str):
            subject = (target.launch or target.build(subject)).open(target.timeout)
        _open.session, _open.target = Session(subject, target.limits), target
    session: Session = _open.session
    return session


def process_of(target: Target) -> ProcessSubject | None:
    """The subject, if it runs in a process of its own."""
    subject = session_for(target).subject
    return subject if isinstance(subject, ProcessSubject) else None


def companion(target: Target, make: Callable[[Target], Kept]) -> Kept:
    """What `make` gives, kept as long as the subject's session and then closed."""
    session_for(target)
    kept: Kept = _open.companion or make(target)
    _open.companion = kept
    return kept


def _close_companion() -> None:
    kept, _open.companion = getattr(_open, "companion", None), None
    if kept is not None:
        kept.close()


def release() -> None:
    """Stop the subject that this thread launched, if any."""
    target, _open.target = getattr(_open, "target", None), None
    _close_companion()
    if target is not None and isinstance(target.subject, str):
        _open.session.subject.close()


def _examiner(target: Target, check_id: str) -> Examiner:
    return examiner_for(session_for(target), check_id)


def describe(target: Target, draws: bool = False) -> SubjectInfo:
    """If the checks will need `draws`, Hypothesis loads during the wait for the subject."""
    with ThreadPoolExecutor(1) as meanwhile:
        if draws and isinstance(target.subject, str):
            meanwhile.submit(import_module, "rotcheck.suites.engine.drawing")
        return session_for(target).info


def run_units(target: Target, units: Sequence[Unit]) -> list[CheckResult | Tally]:
    """A result for each unit that is a whole check, and a tally for each that is part of one."""
    session = session_for(target)
    work = [(examiner_for(session, unit.check), unit) for unit in units]
    done: list[CheckResult | Tally] = []
    for (examiner, unit), tally in zip(work, run_together(work), strict=True):
        whole = unit_count(examiner, unit.effort) == 1
        done.append(conclude(examiner, tally, unit.effort, unit.seed) if whole else tally)
    return done


def conclude_check(target: Target, unit: Unit, tally: Tally) -> CheckResult:
    return conclude(_examiner(target, unit.check), tally, unit.effort, unit.seed)


def take_survey(target: Target, names: Sequence[str]) -> tuple[list[InvalidInput], list[Timing]]:
    session = session_for(target)
    seen = [*survey.invalid_input(session, names), *kinks.without_derivative(session, names)]
    return seen, survey.timings(session, names)


def find_float32(target: Target, bindings: Sequence[str]) -> list[str]:
    """Those of `bindings` that declare float64 and use float32."""
    session = session_for(target)
    return [name for name in bindings if uses_float32(session.using(name), split_binding(name)[0])]


def collect_answers(target: Target, ids: Sequence[str], seed: int) -> dict[str, cross.Answers]:
    return cross.collect(session_for(target), ids, seed)


def recurs_afresh(target: Target, check_id: str, row: Sequence[float]) -> bool:
    """Whether the case fails as the first call to a new process."""
    examiner = _examiner(target, check_id)
    # Asking which choices apply may itself take calls.
    _ = examiner.terms
    if process := process_of(target):
        process.restart()
    return bool(examiner.evaluate(np.array([row], float)).failing[0])
