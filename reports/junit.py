"""JUnit XML: a test suite for each subject, a test case for each check."""

from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rotcheck.reports import wording
from rotcheck.reports.wording import printable
from rotcheck.suites.results import Change, CheckResult, Results, SubjectResult

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    """XML has no way to write most control characters, so they are spelt out."""
    element = SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})
    element.text = printable(text) or None
    return element


def _account(check: CheckResult, subject: SubjectResult) -> str:
    lines = [("worst found", wording.against_tier(check, subject.precision))]
    if check.diagnosis:
        lines.append(("cause", check.diagnosis.text))
    if check.cause:
        lines.append(("fails through", check.cause))
    if witness := check.minimal or check.worst:
        lines += wording.case_lines(witness, check.metric, check.tolerance, subject.precision)
    if check.lines:
        lines.append(("lines", ", ".join(map(str, check.lines))))
    return "\n".join(f"{label}: {text}" for label, text in lines)


def _fail_gate(case: Element, worse: Sequence[Change], account: str = "") -> None:
    _add(case, "failure", account, type=worse[0].kind, message="; ".join(c.text for c in worse))


def _judge(case: Element, check: CheckResult, subject: SubjectResult) -> None:
    """With a baseline only a change for the worse fails, and that is not decided here."""
    if check.status in ("fail", "error") and subject.gate is None:
        message = wording.against_tier(check, subject.precision)
        if check.worst and check.worst.message:
            message += ": " + check.worst.message.partition("\n")[0]
        tag = "failure" if check.status == "fail" else "error"
        _add(case, tag, _account(check, subject), type=check.status, message=message)
    elif check.failed:
        reason = check.reason or "no worse than the baseline"
        _add(case, "skipped", _account(check, subject), message=f"known: {reason}")
    elif check.status != "pass":
        _add(case, "skipped", message=f"{check.status}: {check.reason}".removesuffix(": "))


def _suite(root: Element, subject: SubjectResult, results: Results) -> None:
    suite = _add(root, "testsuite", name=subject.label)
    properties = _add(suite, "properties")
    for name, value in (
        ("version", subject.version),
        ("precision", subject.precision),
        ("profile", results.profile),
        ("seed", str(results.seed)),
        ("command", results.command),
    ):
        _add(properties, "property", name=name, value=value)
    worse: dict[str, list[Change]] = {}
    for change in subject.gate.changes if subject.gate else ():
        if change.worse:
            worse.setdefault(change.check, []).append(change)
    for check in subject.checks:
        case = _add(suite, "testcase", classname=subject.label, name=check.id)
        if check.id in worse:
            _fail_gate(case, worse.pop(check.id), _account(check, subject) if check.worst else "")
        else:
            _judge(case, check, subject)
    for check_id, changes in worse.items():
        _fail_gate(_add(suite, "testcase", classname=subject.label, name=check_id), changes)
    if subject.notes:
        _add(suite, "system-out", "\n".join(subject.notes))


def render(results: Results) -> str:
    root = Element("testsuites", name="rotcheck")
    for subject in results.subjects:
        _suite(root, subject, results)
    if not results.complete:
        suite = _add(root, "testsuite", name="rotcheck")
        case = _add(suite, "testcase", classname="rotcheck", name="the run is complete")
        message = "The run was interrupted: these results are incomplete."
        _add(case, "error", type="incomplete", message=message)
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    del root.attrib["skipped"]  # Jenkins's xUnit schema allows it on a suite only
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
