"""What a cell of the matrix opens: its faults, its regions, its inputs and their reproduction."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import operation_of
from rotcheck.reports import declarations, snippets, wording
from rotcheck.reports.html.frames import Drawing, drawing
from rotcheck.reports.matrix import Cell, allowed, row_of
from rotcheck.reports.overview import Standing
from rotcheck.reports.wording import Lines
from rotcheck.reports.wording.regions import input_kinds
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import CheckResult, SubjectResult, Witness

# Regression tests are the bulkiest part of the page. Past this, a command stands in for each.
_TEST_CHARACTERS = 300_000


@dataclass
class Region:
    """One line of a cell's table: a region's accuracy, or a law in all regions that fare alike."""

    name: str
    where: str
    state: str
    error: str
    remark: str
    cases: int
    worst: Lines


@dataclass
class Fault:
    """A finding, as far as it shows in one cell."""

    title: str
    state: str
    facts: Lines
    cases: list[tuple[str, Lines]]
    drawing: Drawing | None
    command: str


def case(witness: Witness | None, check: CheckResult, subject: SubjectResult) -> Lines:
    if witness is None:
        return []
    return wording.case_lines(
        witness, check.metric, check.tolerance, subject.precision, subject.functions
    )


def replay(check: CheckResult, subject: SubjectResult) -> str:
    launchable = subject.source and subject.language != "recording"
    source = subject.source if launchable else "SUBJECT"
    return shlex.join(["rotcheck", "replay", "RESULTS.json", check.id, "--subject", source])


def regions(cell: Cell, every_law: bool) -> Iterator[Region]:
    """Without `every_law`, the laws that hold share one line."""
    subject = cell.standing.subject
    groups: dict[tuple[str, str, str, bool], list[CheckResult]] = {}
    for way in sorted(cell.ways, key=lambda way: way.check.property_name != "accuracy"):
        check, state = way.check, way.state
        if state == "indirect" and way.finding and not check.cause:
            check = replace(check, cause=way.finding.lead.id)
        elif state in ("convention", "deviation"):
            check = replace(way.accepted(subject), worst=check.worst)
        region = check.region if check.property_name == "accuracy" else ""
        apart = every_law or region or state != "pass"
        key = check.property_name if apart else "", region, state, allowed(check)
        groups.setdefault(key, []).append(check)
    for (property_name, region, state, _), checks in groups.items():
        worst = wording.gravest(checks)
        places = input_kinds(checks, briefly=not region)
        where = [wording.some(places, 3)]
        if ".*" in cell.row:
            sequences = dict.fromkeys(operation_of(check.id).named_sequence for check in checks)
            many = state == "pass" and len(sequences) > 3
            where.append(f"{len(sequences)} sequences" if many else " ".join(sequences))
        unmeasured = worst.max_error is None and state in ("convention", "deviation")
        yield Region(
            name=region
            or property_name
            or ", ".join(dict.fromkeys(check.property_name for check in checks)),
            where="; ".join(where),
            state=state,
            error="follows another convention"
            if unmeasured
            else wording.against_tier(worst, subject.precision),
            remark=f"fails through {worst.cause}" if state == "indirect" else worst.reason,
            cases=sum({check.id: check.cases for check in checks}.values()),
            worst=case(worst.worst, worst, subject),
        )


def usual_limit(rows: Sequence[Region]) -> str:
    """The tolerance that most rows have, so that the heading can state it once."""
    limits = Counter("".join(row.error.partition(" against ")[1:]) for row in rows)
    return max(filter(None, limits), key=limits.__getitem__, default="")


def _within(cell: Cell, finding: Finding) -> Finding | None:
    here = [check for check in finding.checks if row_of(check.id) == cell.row]
    return Finding(here, finding.unanswered, finding.consequences) if here else None


def frame_drawing(finding: Finding) -> Drawing | None:
    return drawing(finding.witness.frames) if finding.witness else None


def faults(cell: Cell) -> Iterator[tuple[Fault, CheckResult]]:
    """The findings that show in `cell`, each with the check that reproduces it."""
    subject = cell.standing.subject
    for whole in cell.standing.found:
        if (finding := _within(cell, whole)) is None:
            continue
        lead, worst = finding.lead, finding.worst
        simplest = case(finding.witness, lead, subject)
        told = wording.account(finding, subject)
        facts = [line for line in told if line not in simplest]
        facts += declarations.lines(subject, whole)
        cases, picture = [("Minimal input", simplest)], frame_drawing(finding)
        if worst.worst == finding.witness:
            cases = [("Minimal and worst input", simplest)]
        elif worst.worst and not (finding.unanswered or finding.hint):
            cases.append((f"Worst input, in {worst.id}", case(worst.worst, worst, subject)))
            picture = picture or drawing(worst.worst.frames, "the worst input")
        state = "known" if finding.known else "error" if lead.status == "error" else finding.grade
        title = wording.title(finding, subject.functions)
        yield Fault(title, state, facts, cases, picture, replay(lead, subject)), lead


def test_key(standing: Standing, part: CheckResult) -> tuple[int, str]:
    """Identifies a finding's regression test. The check id cannot: findings may share a check."""
    return standing.index, f"{part.id} {part.kind} {part.max_error} {part.choices}"


def regression_tests(field: list[Standing]) -> dict[tuple[int, str], str]:
    """A test for each finding while there is room, every library's gravest first."""
    queue = [(rank, own, f.lead) for own in field for rank, f in enumerate(own.found)]
    tests, room = {}, _TEST_CHARACTERS
    for _, standing, check in sorted(queue, key=lambda item: item[0]):
        subject = standing.subject
        try:
            text = snippets.for_check(snippets.default_kind(subject), subject, check)
        except RotcheckError:
            continue  # one damaged reproduction must not cost the page; its command names the cause
        if text and len(text) <= room:
            tests[test_key(standing, check)] = text
            room -= len(text)
    return tests


def test_command(check: CheckResult, subject: SubjectResult) -> str:
    kind = snippets.default_kind(subject)
    words = ["rotcheck", "replay", "RESULTS.json", check.id, "--test", kind]
    return shlex.join([*words, "--subject", subject.source] if subject.source else words)
