"""What the command line does, from Python."""

import os
from collections.abc import Sequence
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
from rotcheck.suites.outcome.results import Results

# An Adapter, or a SUBJECT as on the command line.
Named = Subject | str | os.PathLike[str]


def _silent(text: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


def sources_of(subjects: Sequence[Named]) -> list[Source]:
    return [os.fspath(s) if isinstance(s, os.PathLike) else s for s in subjects]


def check(
    *subjects: Named,
    baseline: str | os.PathLike[str] | None = None,
    progress: Progress = _silent,
    **options: Unpack[Keywords],
) -> Results:
    """Judge the subjects, against `baseline` if one is given. The verdict is `passed`.

    Raises RotcheckError if that cannot be done, or if nothing was checked.
    """
    sources = sources_of(subjects)
    if baseline is None:
        results = Run(sources, Options.of(options), progress).execute()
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
    progress: Progress = _silent,
    **options: Unpack[Keywords],
) -> Results:
    """Judge the subjects and hold them against each other.

    With none named, take every library that is installed; with `everything`, also those that
    must first be downloaded and built, those that take minutes, and both forms of the formula
    document. With `python`, the Python libraries are those that start there.
    """
    chosen = Options.of(options)
    sources = named = sources_of(subjects)
    tolerant, left_out = everything or not subjects, dict[str, str]()
    if tolerant:
        libraries, left_out = _libraries(chosen, everything)
        sources = [*named, *(name for name in libraries if not _is_among(name, named))]
    results = Run(sources, chosen, progress, compare=True, tolerant=tolerant).execute()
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
    """The conventions that a subject follows, from its behaviour alone."""
    chosen, (source,) = Options.of(options), sources_of([subject])
    with opened(source, chosen) as live:
        if not live.info.operations:
            raise RotcheckError(f"{live.info.name} offers no operation")
        return detection.detect(Session(live, chosen.limits))


def load_results(path: str | os.PathLike[str]) -> Results:
    return json_file.load_results(Path(path))


def save_results(results: Results, path: str | os.PathLike[str]) -> None:
    write_text(Path(path), json_file.render(results))
