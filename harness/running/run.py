"""One run, from the subjects as they were named to the results."""

import math
import platform
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

from rotcheck.adapters.sources import Launch, is_recording, launch_for, split_name
from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import operation_of
from rotcheck.contract.subject import Subject, SubjectInfo
from rotcheck.reports.wording.precision import float32_note
from rotcheck.running import places, tasks
from rotcheck.running.journal import Entry, Journal
from rotcheck.running.pools import Pool, open_pool
from rotcheck.running.resuming import Resumption, outside_digest, resume
from rotcheck.running.subject_entry import subject_result
from rotcheck.running.subject_run import Saved, SubjectRun
from rotcheck.running.tasks import Target
from rotcheck.settings.options import RECORDING_KEYS, Options
from rotcheck.suites.engine.effort import UNIT_CASES, Effort, effort_named
from rotcheck.suites.oracle.wide import oracle_name
from rotcheck.suites.outcome.results import (
    CheckResult,
    InvalidInput,
    Results,
    SubjectResult,
    Timing,
)
from rotcheck.suites.surveys import cross

Source = Subject | str
# Gets what is going on, the units done and the units in all (0 while that is unknown).
Progress = Callable[[str, int, int], None]
_NOT_LAUNCHED = (
    "--python cannot apply to an Adapter object, which runs in the interpreter that made it; "
    "name the adapter's file instead"
)
_NO_WIDER_TYPE = (
    "This machine has no floating-point type more precise than float64, so the true answers are "
    "computed in software, and the run is slow. Installing numpy-quaddtype speeds it up."
)


def require_fitting(sources: Sequence[Source], options: Options) -> None:
    """Refuse an option that applies to none of the subjects."""
    recordings = [is_recording(source) for source in sources if isinstance(source, str)]
    if not any(recordings) and any(getattr(options, key) for key in RECORDING_KEYS):
        raise RotcheckError(
            "--operation, --precision, --declare and --column describe a recording; for a live "
            "subject use --only GLOB, NAME:float32 and the adapter's own declarations"
        )
    if options.python and len(recordings) == len(sources) and all(recordings):
        raise RotcheckError("--python cannot apply to a recording, which is only read")
    if options.python and all(recordings):
        raise RotcheckError(_NOT_LAUNCHED)


@contextmanager
def opened(source: Source, options: Options) -> Iterator[Subject]:
    """One subject, for calls from this thread. An object is left open for its owner."""
    if not isinstance(source, str):
        require_fitting([source], options)
        yield source
        return
    launch = launch_for(source, options.include_dirs, options.python)
    with closing(launch.open(options.timeout)) as subject:
        yield subject


@cache
def rotcheck_version() -> str:
    return version("rotcheck")


class Interrupted(KeyboardInterrupt):
    """Raised for Ctrl-C during a run. `results` holds the finished checks, marked incomplete.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> @adapter.operation
    ... def identity():
    ...     raise KeyboardInterrupt  # As if the user had pressed Ctrl-C.
    >>> try:
    ...     rotcheck.check(adapter, effort="quick")
    ... except rotcheck.Interrupted as interruption:
    ...     print(interruption.results.complete)
    False
    """

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


@dataclass
class _Member:
    result: SubjectResult
    target: Target | None = None
    info: SubjectInfo | None = None
    launch: Launch | None = None
    run: SubjectRun | None = None


@dataclass
class Run:
    sources: Sequence[Source]
    options: Options
    progress: Progress = lambda *_: None
    # In place of the effort that the options name.
    effort: Effort | None = None
    # Inputs to replay first, given the subject that they are for.
    saved: Callable[[SubjectInfo], Saved] = lambda _: {}
    # Whether to hold the subjects against each other, and to look at invalid input, speed and
    # the places of faults.
    compare: bool = False
    survey: bool = True
    # A subject that cannot start is left out, where it would otherwise end the run.
    tolerant: bool = False
    # Whether --coverage also aims inputs at the numbers in the source.
    aiming: Callable[[SubjectInfo], bool] = lambda _: True
    # Gets each check as soon as it has finished, with the subject that it belongs to.
    finished: Callable[[SubjectResult, CheckResult], None] = lambda *_: None
    _members: list[_Member] = field(default_factory=list, init=False)
    _left_out: dict[str, str] = field(default_factory=dict, init=False)
    _answers: dict[str, dict[str, cross.Answers]] = field(default_factory=dict, init=False)

    def execute(self) -> Results:
        if not self.sources:
            raise RotcheckError(
                "no subject was given: name the code to test, such as scipy or my_adapter.py; "
                "see `rotcheck list`"
            )
        options = self.options
        require_fitting(self.sources, options)
        recordings = [isinstance(s, str) and is_recording(s) for s in self.sources]
        in_process = all(recordings) or not all(isinstance(s, str) for s in self.sources)
        try:
            with ExitStack() as stack:
                stack.callback(tasks.release)
                pool = stack.enter_context(open_pool(options, in_process, self._most_units()))
                for source in self.sources:
                    self._admit(source, pool)
                self._work(pool, stack)
        except KeyboardInterrupt:
            raise Interrupted(self._results(complete=False)) from None
        return self._results(complete=True)

    @cached_property
    def _effort(self) -> Effort:
        return self.effort or effort_named(self.options.effort, self.options.cases)

    @cached_property
    def _ids(self) -> list[str]:
        return self.options.check_ids()

    def _most_units(self) -> int:
        each = math.ceil((self._effort.cases or self._effort.sweep) / UNIT_CASES)
        return len(self.sources) * len(self._ids) * each

    def _admit(self, source: Source, pool: Pool) -> None:
        options = self.options
        try:
            if isinstance(source, str) and is_recording(source):
                from rotcheck.running.recordings import check_recording

                self.progress(f"reading {source}", 0, 0)
                self._members.append(_Member(check_recording(Path(source), options)))
                return
            if isinstance(source, str):
                self.progress(f"preparing {source}", 0, 0)
            target = Target.of(source, options)
            launch = target.launch
            if options.dask and not pool.runs_here:
                target = target.for_cluster()
            # A lone subject starts in every worker at once; it is needed there next anyway.
            copies = pool.width if len(self.sources) == 1 else 1
            info = pool.first(partial(tasks.describe, target, self._effort.draws > 0), copies)
        except RotcheckError as error:
            if not (self.tolerant and isinstance(source, str)):
                raise
            self._left_out[source] = str(error)
            return
        result = subject_result(info, options, source, launch.language if launch else "Python")
        result.notes += launch.notes if launch else ()
        if info.precision == "float64" and oracle_name() == "mpmath":
            result.notes.append(_NO_WIDER_TYPE)
        if options.python and launch is None:
            result.notes.append(f"{_NOT_LAUNCHED}.")
        elif options.python and launch and not launch.ignores_python:
            result.python = options.python
        self._members.append(_Member(result, target, info, launch))

    def _work(self, pool: Pool, stack: ExitStack) -> None:
        options, effort = self.options, self._effort
        _label([member.result for member in self._members])
        resumed: list[Resumption] = []
        for member in self._members:
            if member.target and member.info:
                label, info = member.result.label, member.info
                saved = self.saved(info)
                member.run = SubjectRun(
                    label,
                    member.target,
                    info,
                    options.check_ids(info, saved),
                    effort,
                    options.seed,
                    saved,
                    coverage=options.coverage,
                    aiming=self.aiming(info),
                    only=options.only,
                )
                if options.resume:
                    command = member.launch.command if member.launch else ()
                    outside = outside_digest(command, info, saved)
                    resumed.append(Resumption(member.run, outside, member.result.notes))

        done, total = 0, sum(member.run.size for member in self._members if member.run)
        journal = None
        if options.resume:
            journal = stack.enter_context(closing(Journal(options.resume, self._identity(effort))))
            done = resume(
                journal, resumed, pool, effort, options.seed, lambda t: self.progress(t, 0, 0)
            )

        by_label = {member.result.label: member.result for member in self._members}

        def report(entry: Entry, units: int) -> None:
            nonlocal done
            done += units
            if journal:
                journal.write(entry)
            if entry.result:
                self.finished(by_label[entry.subject], entry.result)
            self.progress(f"{entry.subject} {CheckId.parse(entry.check).binding}", done, total)

        for member in self._members:
            if member.run:
                member.run.schedule(pool, report)
                # Last, because a hang on invalid input shortens the wait for later cases.
                self._schedule_extras(member.run, member.result, pool)
        pool.drain()
        # Only now, so that no further call can bear on a verdict.
        for member in self._members:
            if options.coverage:
                places.record_reach(member.run, member.result)
            if not member.run and options.locate:
                places.explain_recording(member.result)
            if member.run and self.survey and options.locate:
                self.progress(f"{member.run.label} locating", done, total)
                places.schedule_locating(member.run, member.result, pool)
        pool.drain()

    def _schedule_extras(self, run: SubjectRun, result: SubjectResult, pool: Pool) -> None:
        def note(found: tuple[list[InvalidInput], list[Timing]]) -> None:
            result.invalid_input, result.timings = found

        def note_float32(bindings: list[str]) -> None:
            result.notes += [float32_note(bindings, result)] if bindings else []

        ids = self.options.check_ids(run.session.info)
        # Each operation is surveyed by the shard that has its first check.
        plain = (name for name in run.session.routes if not operation_of(name).named_sequence)
        names = [name for name in plain if f"{name}/accuracy/general" in ids]
        if self.survey:
            checked = map(CheckId.parse, run.supported)
            bindings = [
                c.binding for c in checked if c.property == "accuracy" and c.operation in names
            ]
            find = partial(tasks.find_float32, run.target, [*dict.fromkeys(bindings)])
            pool.feed(iter([(find, note_float32)]))
            pool.feed(iter([(partial(tasks.take_survey, run.target, names), note)]))
        if self.compare:
            task = partial(tasks.collect_answers, run.target, ids, self.options.seed)
            pool.feed(iter([(task, partial(self._answers.__setitem__, run.label))]))

    def _identity(self, effort: Effort) -> dict[str, str]:
        """What a journal's entries depend on."""
        options = self.options
        return {
            "rotcheck": rotcheck_version(),
            "subjects": repr([(m.result.name, m.result.precision) for m in self._members]),
            "tolerances": repr(options.limits),
            "effort": repr(effort),
            "seed": str(options.seed),
            "selection": repr((options.only, options.shard)),
        }

    def _results(self, complete: bool) -> Results:
        options, subjects = self.options, [member.result for member in self._members]
        _label(subjects)
        for member in self._members:
            if member.run:
                member.result.checks = member.run.checks()
        answers = {s.label: self._answers[s.label] for s in subjects if s.label in self._answers}
        return Results(
            rotcheck=rotcheck_version(),
            profile=options.profile,
            effort=options.effort,
            cases=options.cases,
            seed=options.seed,
            only=list(options.only),
            fail_on=options.fail_on,
            shard=options.shard,
            complete=complete,
            environment={
                "platform": f"{platform.system()} {platform.machine()}",
                "python": platform.python_version(),
                "numpy": np.__version__,
                "hypothesis": version("hypothesis"),
                "oracle": oracle_name(),
            },
            left_out=self._left_out,
            subjects=subjects,
            disagreements=list(cross.disagreements(answers, options.seed)) if complete else [],
        )


def _label(subjects: list[SubjectResult]) -> None:
    """The shortest labels that tell the subjects apart."""
    seen: Counter[str] = Counter()
    for subject in subjects:
        label, namesakes = subject.name, [s for s in subjects if s.name == subject.name]
        name, asked, _ = split_name(subject.source)
        # A label should serve as a SUBJECT, and a version such as "r145" names no release.
        release = asked if name == label and not subject.version[:1].isdigit() else subject.version
        if release and len({s.version for s in namesakes}) > 1:
            label += f"@{release}"
        if len({s.precision for s in namesakes}) > 1:
            label += f":{subject.precision}"
        seen[label] += 1
        subject.label = label if seen[label] == 1 else f"{label} ({seen[label]})"
