"""Findings as every report lists them: each function once, with its findings beneath it."""

from collections.abc import Iterable
from dataclasses import dataclass

from rotcheck.contract.subject import split_binding
from rotcheck.reports import wording
from rotcheck.reports.wording.names import binding_names, library_function
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import SubjectResult


@dataclass
class Entry:
    """A finding beneath the name of its function."""

    number: int
    finding: Finding
    # What is wrong. It names only the operations that the heading does not make plain.
    title: str
    # What follows the title where the finding gets one line: where, how much and how often.
    gist: str


@dataclass
class Function:
    name: str
    entries: list[Entry]


def _split(finding: Finding, subject: SubjectResult) -> tuple[list[str], list[str]]:
    """Its bindings that call the same function as its lead check, and the others."""
    home = library_function(finding.lead.binding, subject.functions)
    own = [b for b in finding.bindings if library_function(b, subject.functions) == home]
    return own, [binding for binding in finding.bindings if binding not in own]


def _entry(number: int, finding: Finding, subject: SubjectResult, headed: set[str]) -> Entry:
    own, others = _split(finding, subject)
    title, gist = wording.symptom(finding), wording.gist(finding, subject)
    if {*own} != headed:
        title += f", in {wording.operations(split_binding(binding)[0] for binding in own)}"
    also = f", also in {wording.operations(others, subject.functions)}" if others else ""
    # In full, a finding with more functions than this lists them in a line of its own.
    if len(binding_names(finding.bindings, subject.functions)) <= 2:
        return Entry(number, finding, title + also, gist)
    return Entry(number, finding, title, also + gist)


def by_function(found: Iterable[Finding], subject: SubjectResult, start: int = 1) -> list[Function]:
    """Given the gravest finding first, the functions come in the order of their gravest.

    A finding that spans several functions goes under that of its lead check.
    """
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in found:
        key = library_function(finding.lead.binding, subject.functions)
        groups.setdefault(key, []).append(finding)
    listed = []
    for group in groups.values():
        bindings = [binding for finding in group for binding in _split(finding, subject)[0]]
        entries = [_entry(n, f, subject, {*bindings}) for n, f in enumerate(group, start)]
        listed.append(Function(wording.operations(bindings, subject.functions), entries))
        start += len(entries)
    return listed
