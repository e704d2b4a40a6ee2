"""What to do after a run, as commands that can be pasted into a shell."""

import shlex
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from rotcheck.contract.check_ids import CheckId
from rotcheck.reports.overview import Standing
from rotcheck.suites.outcome.results import Results, SubjectResult

# (what the command is for, the command)
Step = tuple[str, str]

# Options that any command needs in order to start and judge the same code. Each takes a value.
_SETUP = {
    *("-I", "--python", "--timeout", "--config", "--profile"),
    *("--operation", "--precision", "--declare", "--column"),
}
# Options that choose the test inputs. A baseline remembers them.
_SEARCH = {"--effort", "--cases", "--seed"}
_BASELINE = "baseline.json"


def _words(results: Results) -> list[str]:
    """The command that made the results. A stored file can hold any text here."""
    try:
        return shlex.split(results.command)
    except ValueError:
        return []


def _given(results: Results, options: Collection[str]) -> Iterator[str]:
    """Those of `options` that the user gave, with their values."""
    words = iter(_words(results))
    for word in words:
        if word in options:
            yield from (word, next(words, ""))
        elif word.partition("=")[0] in options or word[:2] in options:
            yield word


def command(
    name: str, subjects: Sequence[SubjectResult], results: Results, kept: set[str], *more: str
) -> str:
    """`rotcheck NAME` for the same code, with the user's options that are among `kept`."""
    # An Adapter object has no source, and a file named -x.py would be taken for an option.
    sources = [subject.source or "SUBJECT" for subject in subjects]
    sources = [f"./{source}" if source.startswith("-") else source for source in sources]
    options = _given(results, _SETUP | kept | ({"--fail-on"} if name == "check" else set()))
    return shlex.join(["rotcheck", name, *sources, *options, *more])


def check_again(subject: SubjectResult, results: Results, *more: str) -> str:
    return command("check", [subject], results, _SEARCH, *more)


def _all_checks_of(check_id: str) -> str:
    return f"{CheckId.parse(check_id).binding}/*"


def _after_gate(field: Sequence[Standing], results: Results, file: str) -> list[Step]:
    record = command("baseline", results.subjects, results, set(), "--output", file)
    if failed := next((own for own in field if not own.subject.passed), None):
        worst = failed.changes[0]
        # --only would refuse the name of an operation that is gone.
        only = () if worst.kind == "vanished" else ("--only", _all_checks_of(worst.check))
        again = check_again(failed.subject, results, "--baseline", file, *only)
        return [
            ("Next, fix what got worse, and check that operation again", again),
            ("If the change is intended, accept it into the baseline", f"{record} --accept"),
        ]
    if any(change.kind in ("fixed", "improved") for own in field for change in own.changes):
        return [("Next, update the baseline, so that the improvement cannot be lost", record)]
    if known := next((own for own in field if own.found), None):
        listing = check_again(known.subject, results, "--no-baseline")
        return [("Nothing needs doing. To see in full the findings that remain", listing)]
    deep = command("check", results.subjects, results, set(), "--no-baseline", "--effort", "deep")
    return [("Nothing needs doing. To search for rarer faults, which takes much longer", deep)]


def _after_scan(own: Standing, targets: Sequence[str], results: Results) -> list[Step]:
    """The scan's adapter lies in the cache, so no command should name it."""
    kept = _SETUP | _SEARCH | {"--include", "--exclude", "--allow-mixed", "--fail-on", "--baseline"}
    again = ["rotcheck", "scan", *targets, *_given(results, kept)]
    write = shlex.join([*again, "--output", f"rotcheck_{Path(own.subject.source).name}"])
    keep = "write the adapter, in which to declare conventions and from which to record a baseline"
    if not own.faults:
        return [(f"Next, {keep}", write)]
    only = shlex.join([*again, "--only", _all_checks_of(own.faults[0].lead.id)])
    return [("Next, fix fault 1, and check that operation again", only), (f"Or {keep}", write)]


def next_steps(field: Sequence[Standing], results: Results) -> list[Step]:
    """The step that fits the outcome of `check`, and sometimes an alternative to it."""
    if not results.complete:
        same = _words(results) or ["rotcheck", "check", *(s.source for s in results.subjects)]
        return [("Next, run it again to get complete results", shlex.join(same))]
    if results.shard:
        return [("Next, join the --json files of all shards", "rotcheck merge shard-*.json")]
    if field and (scan := field[0].subject.scan) and not scan.adapter:
        return _after_scan(field[0], scan.targets, results)
    if gate := next((own.subject.gate for own in field if own.subject.gate), None):
        return _after_gate(field, results, gate.baseline)
    kept = _SEARCH | {"--only"}
    record = command("baseline", results.subjects, results, kept, "--output", _BASELINE)
    if faulty := next((own for own in field if own.faults), None):
        which = f"fault 1 of {faulty.short}" if field[1:] else "fault 1"
        only = _all_checks_of(faulty.faults[0].lead.id)
        again = check_again(faulty.subject, results, "--only", only)
        which += ", record a new log" * (faulty.subject.language == "recording")
        steps = [(f"Next, fix {which}, and check that operation again", again)]
        if any(fault.location for fault in faulty.faults) and faulty.subject.source:
            fix = command("fix", [faulty.subject], results, {"--effort", "--seed", "--only"})
            steps.append(("Or let rotcheck search for a patch that passes the checks", fix))
        if sum(len(own.found) for own in field) > 1:
            steps.append(
                ("Or record the findings as known, so that CI fails only on new ones", record)
            )
        return steps
    if not results.passed:
        again = command("check", results.subjects, results, kept)
        return [("Next, declare the conventions or change the code, and check again", again)]
    if any(_given(results, {"--only"})):
        return [("Next, run all the checks", command("check", results.subjects, results, _SEARCH))]
    return [("Next, record a baseline, so that CI notices when anything gets worse", record)]
