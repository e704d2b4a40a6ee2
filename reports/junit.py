"""JUnit XML: a test suite for each subject, a test case for each check."""

from collections.abc import Iterator, Sequence
from textwrap import indent
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rotcheck.reports import declarations, overview, wording
from rotcheck.reports.by_function import by_function
from rotcheck.reports.overview import Standing
from rotcheck.reports.unreached import unreached
from rotcheck.reports.ways import JudgedCheck, ways
from rotcheck.reports.wording import printable
from rotcheck.reports.wording.accounts import cause_lines, caveats
from rotcheck.reports.wording.places import code_lines
from rotcheck.reports.wording.rules import rule_lines
from rotcheck.reports.wording.sizes import worst_beside
from rotcheck.suites.outcome.results import (
    GRADES,
    Change,
    CheckResult,
    Results,
    SubjectResult,
    reaches,
)

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    """XML has no way to write most control characters, so they are spelt out."""
    element = SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})
    element.text = printable(text) or None
    return element


def _text(lines: wording.Lines) -> str:
    return "\n".join(
        f"{label}: " + text.replace("\n", "\n" + " " * (len(label) + 2)) for label, text in lines
    )


def _gist(way: JudgedCheck, subject: SubjectResult) -> str:
    part = way.check
    if way.finding and way.grade == "convention":
        return f"convention: {wording.title(way.finding, subject.functions)}"
    message = part.worst.message.partition("\n")[0] if part.worst else ""
    said = (way.grade, wording.against_tier(part, subject.precision), message)
    return ": ".join(filter(None, said))


def _account(own: Sequence[JudgedCheck], subject: SubjectResult) -> str:
    """A block of text for each way in which a check fails."""
    blocks = []
    for way in own:
        part = way.check
        lines = [("grade", str(way.grade))] if way.grade else []
        if way.grade != "convention":
            lines.append(("worst found", worst_beside(part, part, subject.precision)))
        lines += cause_lines(part)
        if part.cause:
            lines.append(("fails through", part.cause))
        lines += [*code_lines(part.location, part.kind, part.unlocated), *caveats(part)]
        lines += rule_lines(part)
        if witness := part.minimal or part.worst:
            lines += wording.case_lines(
                witness, part.metric, part.tolerance, subject.precision, subject.functions
            )
        if part.lines:
            lines.append(("lines", ", ".join(map(str, part.lines))))
        if way.finding:
            lines += declarations.lines(subject, way.finding)
        blocks.append(_text(lines))
    return "\n\n".join(blocks)


def _fail_gate(case: Element, worse: Sequence[Change], account: str = "") -> None:
    _add(case, "failure", account, type=worse[0].kind, message="; ".join(c.text for c in worse))


def _judge(
    case: Element, check: CheckResult, own: Sequence[JudgedCheck], subject: SubjectResult
) -> None:
    """Mark a test case as failed or skipped. Changes from a baseline are left to `_fail_gate`."""
    if not check.failed:
        if check.status != "pass":
            message = f"{wording.status(check.status)}: {check.reason}"
            _add(case, "skipped", message=message.removesuffix(": "))
        return
    account = _account(own, subject)
    gravest = min(own, key=lambda way: GRADES.index(way.grade or "convention"))
    message = _gist(gravest, subject)
    if check.status == "known" or subject.gate:
        reason = check.reason or "no worse than the baseline"
        _add(case, "skipped", account, message=f"known: {reason}")
    elif reaches(gravest.grade, subject.fail_on):
        tag = "failure" if check.status == "fail" else "error"
        _add(case, tag, account, type=check.status, message=message)
    else:
        _add(
            case, "skipped", account, message=f"{message}; passes with --fail-on {subject.fail_on}"
        )


def _summary(standing: Standing) -> Iterator[str]:
    """The verdict and the findings by function, since each test case shows only one check."""
    subject = standing.subject
    yield "\n".join([f"{standing.name}: {standing.verdict}", *subject.notes])
    for function in by_function(standing.faults, subject):
        yield function.name
        for entry in function.entries:
            lines = indent(_text(wording.account(entry.finding, subject)), "    ")
            yield f"{entry.number:>2}. [{wording.grade(entry.finding)}] {entry.title}\n{lines}"
    if listed := declarations.conventions(subject, standing.found):
        yield f"Conventions. {declarations.advice(subject)}"
    for item in listed:
        yield "\n    ".join([item.title, *map(str, item.pastes)])
    if (gaps := unreached(subject))[0]:
        yield f"{gaps[0]}\n{_text(gaps[1])}"


def _suite(root: Element, standing: Standing, results: Results) -> None:
    subject = standing.subject
    suite = _add(root, "testsuite", name=subject.label)
    properties = _add(suite, "properties")
    for name, value in (
        *wording.by_grade(standing.found).items(),
        ("version", subject.version),
        ("precision", subject.precision),
        *overview.about(subject),
        ("profile", results.profile),
        ("seed", results.seed),
        ("command", results.command),
    ):
        _add(properties, "property", name=name, value=str(value))
    worse: dict[str, list[Change]] = {}
    for change in subject.gate.changes if subject.gate else ():
        if change.worse:
            worse.setdefault(change.check, []).append(change)
    judged = ways(subject, standing.found)
    for check in subject.checks:
        case = _add(suite, "testcase", classname=subject.label, name=check.id)
        if check.id in worse:
            account = _account(judged[check.id], subject) if check.worst else ""
            _fail_gate(case, worse.pop(check.id), account)
        else:
            _judge(case, check, judged[check.id], subject)
    for check_id, changes in worse.items():
        _fail_gate(_add(suite, "testcase", classname=subject.label, name=check_id), changes)
    _add(suite, "system-out", "\n\n".join(_summary(standing)))


def render(results: Results) -> str:
    root = Element("testsuites", name="rotcheck")
    for standing in overview.standings(results):
        _suite(root, standing, results)
    if not results.complete:
        suite = _add(root, "testsuite", name="rotcheck")
        case = _add(suite, "testcase", classname="rotcheck", name="the run is complete")
        _add(case, "error", type="incomplete", message=overview.INTERRUPTED)
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    del root.attrib["skipped"]  # Jenkins's xUnit schema allows it on a suite only
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
