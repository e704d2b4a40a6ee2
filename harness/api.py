"""What the command line does, from Python."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Unpack

from rotcheck.adapters.python.python_launch import plugins_of
from rotcheck.adapters.sources import bundled, missing, plugins
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import write_text
from rotcheck.contract.subject import Subject
from rotcheck.gate.gating import check_against
from rotcheck.reports import json_file
from rotcheck.running.run import Progress, Run, Source, opened
from rotcheck.settings.options import Keywords, Options
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions import detection
from rotcheck.suites.conventions.detection import Detection
from rotcheck.suites.outcome.results import CheckResult, Results, SubjectResult

# An Adapter, or a SUBJECT as on the command line.
Named = Subject | str | os.PathLike[str]
# Gets each check as soon as it has finished, with the subject that it belongs to.
Finished = Callable[[SubjectResult, CheckResult], None]


def _silent(*_: object) -> None:
    """Do nothing. This is the default for `progress` and `finished`."""


def sources_of(subjects: Sequence[Named]) -> list[Source]:
    return [os.fspath(s) if isinstance(s, os.PathLike) else s for s in subjects]


def check(
    *subjects: Named,
    baseline: str | os.PathLike[str] | None = None,
    progress: Progress = _silent,
    finished: Finished = _silent,
    **options: Unpack[Keywords],
) -> Results:
    """Run the checks on each subject, and return the results. Their `passed` is the verdict.

    A subject is an `Adapter`, or anything that the command line accepts, such as "scipy" or the
    path of an adapter file. The options are those of the command line, such as `only` and `effort`.
    With a `baseline` file, a subject fails only if it has become worse than that baseline.
    `progress` is called with (text, done, total) as the run goes on. `finished` is called with
    (subject, check) as each check ends, unless there is a baseline, which can still excuse it.

    Raises RotcheckError if the run cannot be made, or if nothing was checked.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> @adapter.operation
    ... def conjugate(q):
    ...     return [q[0], -q[1], -q[2], q[3]]  # The bug: z keeps its sign.
    >>> results = rotcheck.check(adapter, only="conjugate/accuracy/general", effort="quick")
    >>> results.passed
    False
    """
    sources = sources_of(subjects)
    if baseline is None:
        results = Run(sources, Options.of(options), progress, finished=finished).execute()
    else:
        results = check_against(Path(baseline), sources, options, progress)
    results.require_checked()
    return results


def _libraries(options: Options, everything: bool) -> tuple[list[str], dict[str, str]]:
    """What `compare` takes unasked, in each precision, and why it leaves out the rest."""
    taken, left_out = list[str](), dict[str, str]()
    for name, subject in (bundled() | plugins()).items():
        reason = missing(name, options.include_dirs, options.python)
        if subject.apart and not reason:
            reason = f"{subject.apart}; name it to include it"
        if reason and not everything:
            left_out[name] = reason
        elif len(subject.precisions) == 1:
            taken.append(name)
        else:
            taken += [f"{name}:{precision}" for precision in subject.precisions]
    if options.python:
        taken += [name for name in plugins_of(options.python) if name not in taken]
    return taken, left_out


def _is_among(library: str, sources: Sequence[Source]) -> bool:
    """A bare name stands for the library in its first precision."""
    name, _, precision = library.partition(":")
    first = bool(precision) and precision == bundled()[name].precisions[0]
    return library in sources or (first and name in sources)


def compare(
    *subjects: Named,
    everything: bool = False,
    installed: bool = False,
    progress: Progress = _silent,
    finished: Finished = _silent,
    **options: Unpack[Keywords],
) -> Results:
    """Check the subjects, and also measure how far their answers are from each other's.

    With no subject named, or with `installed`, this adds every library that is installed.
    `everything` also adds those that must first be downloaded and built, those that take minutes,
    and both versions of the formula document. With `python`, it takes the Python libraries that
    start in that interpreter.

    The results are those of `check`. Their `disagreements` hold the widest gap between each pair of
    subjects on each operation.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> good, bad = rotcheck.Adapter("good"), rotcheck.Adapter("bad")
    >>> _ = good.operation(name="rot_x")(ref.rot_x)
    >>> _ = bad.operation(name="rot_x")(ref.rot_y)
    >>> results = rotcheck.compare(good, bad, only="rot_x/accuracy/general", effort="quick")
    >>> results.disagreements[0].off
    ['bad']
    """
    chosen = Options.of(options)
    sources = named = sources_of(subjects)
    tolerant, left_out = everything or installed or not subjects, dict[str, str]()
    if tolerant:
        libraries, left_out = _libraries(chosen, everything)
        sources = [*named, *(name for name in libraries if not _is_among(name, named))]
    run = Run(sources, chosen, progress, compare=True, tolerant=tolerant, finished=finished)
    results = run.execute()
    for source, reason in results.left_out.items():
        # A library that is missing is missing in every precision.
        left_out[source if source in named else source.partition(":")[0]] = reason
    results.left_out = left_out
    if chosen.python and not subjects and not any(s.python for s in results.subjects):
        in_python = [name for name, one in bundled().items() if one.language == "Python"]
        why = next((left_out[name] for name in in_python if name in left_out), "")
        raise RotcheckError(f"no library starts in {chosen.python}. {why}")
    if not any(subject.checked for subject in results.subjects):
        results.require_checked()
    return results


def detect(subject: Named, **options: Unpack[Keywords]) -> Detection:
    """Work out from a subject's answers which conventions it follows.

    The result's `settings` are the keywords to give to `Adapter`. Its `overrides` are those for
    single operations, and its `alternatives` are other settings that fit the answers equally well.

    >>> import numpy as np
    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> @adapter.operation
    ... def rot_x(angle):
    ...     return [np.sin(angle / 2), 0, 0, np.cos(angle / 2)]
    >>> rotcheck.detect(adapter).settings
    {'quat_order': 'xyzw'}
    """
    chosen, (source,) = Options.of(options), sources_of([subject])
    with opened(source, chosen) as live:
        if not live.info.operations:
            raise RotcheckError(f"{live.info.name} offers no operation")
        return detection.detect(Session(live, chosen.limits))


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read a JSON results file, as `save_results` or the command line wrote it.

    Files of earlier releases can be read too. Raises RotcheckError if the file holds no results.

    >>> import rotcheck
    >>> rotcheck.save_results(rotcheck.Results(subjects=[], seed=7), "results.json")
    >>> rotcheck.load_results("results.json").seed
    7
    """
    return json_file.load_results(Path(path))


def save_results(results: Results, path: str | os.PathLike[str]) -> None:
    """Write results to a JSON file. An existing file is replaced only once the new one is whole.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.identity)
    >>> rotcheck.save_results(rotcheck.check(adapter, effort="quick"), "results.json")
    >>> rotcheck.load_results("results.json").passed
    True
    """
    write_text(Path(path), json_file.render(results))
