"""SARIF 2.1.0, with which code scanning shows each finding on its line."""

import hashlib
import json
from collections import Counter
from pathlib import PurePath, PurePosixPath, PureWindowsPath
from typing import Any
from urllib.parse import quote

from rotcheck.adapters.sources import split_path
from rotcheck.reports import wording
from rotcheck.reports.markdown import escape
from rotcheck.reports.wording.places import guard_text
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import GRADES, Results, SubjectResult

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_HELP = "`rotcheck replay RESULTS.json` runs the input again, and with --test prints it as a test."
_RULES = {
    "wrong": (
        "error",
        "Valid input gets no answer, or one that is off by more than 0.01 rad or 1%",
    ),
    "inaccurate": ("warning", "A result is beyond its tolerance, by less than 0.01 rad or 1%"),
    "convention": ("note", "A result is right under a choice that the adapter has not declared"),
}


def _artifact(file: str) -> dict[str, str]:
    path: PurePath = PureWindowsPath(file) if PureWindowsPath(file).drive else PurePosixPath(file)
    if path.is_absolute():
        return {"uri": path.as_uri()}
    return {"uri": quote(path.as_posix(), errors="replace"), "uriBaseId": "%SRCROOT%"}


def _location(finding: Finding, subject: SubjectResult) -> dict[str, Any]:
    """Code scanning drops a result without one, so what has no place goes to the subject's file."""
    if not (found := finding.lead.location):
        path = split_path(subject.source)
        file = path[0].as_posix() if path else subject.origin or subject.name
        line = finding.lead.lines[0] if finding.lead.lines else 1
        return {"physicalLocation": {"artifactLocation": _artifact(file), "region": _region(line)}}
    region = _region(found.line or found.span[0])
    if found.excerpt:
        region["snippet"] = {"text": wording.one_line(found.excerpt)}
    place = {"physicalLocation": {"artifactLocation": _artifact(found.file), "region": region}}
    logical = {"name": wording.one_line(found.function), "kind": "function"}
    return place | ({"logicalLocations": [logical]} if found.function else {})


def _region(line: int) -> dict[str, Any]:
    return {"startLine": max(line, 1)}


def _plain(text: str) -> str:
    """Even in plain text, SARIF reads brackets as a link and braces as a placeholder."""
    text = wording.printable(text)
    for sign, plain in (("\\", "\\\\"), ("[", "\\["), ("]", "\\]"), ("{", "{{"), ("}", "}}")):
        text = text.replace(sign, plain)
    return text


def _guard(finding: Finding) -> dict[str, Any]:
    """The condition that leads to the finding's line, as a related location."""
    if not ((found := finding.lead.location) and (guard := found.guard)):
        return {}
    region = _region(guard.line) | {"snippet": {"text": wording.one_line(guard.excerpt)}}
    related = {
        "id": 1,
        "physicalLocation": {"artifactLocation": _artifact(found.file), "region": region},
        "message": {"text": _plain(f"This decides which inputs fail: {guard_text(guard)}")},
    }
    return {"relatedLocations": [related]}


def _message(finding: Finding, subject: SubjectResult) -> dict[str, str]:
    head = f"{subject.label}: {wording.headline(finding, subject.precision, subject.functions)}"
    lines = wording.account(finding, subject)
    text = _plain("\n".join([head, *(f"{label}: {text}" for label, text in lines)]))
    items = (f"- {label}: {escape(' '.join(text.split(chr(10))))}" for label, text in lines)
    markdown = "\n".join([f"**{escape(head)}**", "", *items])
    return {"text": text, "markdown": markdown.replace("{", "{{").replace("}", "}}")}


def _results(subject: SubjectResult) -> list[dict[str, Any]]:
    results, seen = [], Counter[str]()
    for finding in findings(subject):
        # Without line numbers or sizes, so that an alert outlives edits and seeds.
        name = repr((subject.label, sorted(finding.bindings), finding.lead.kind, finding.grade))
        seen[name] += 1
        mark = hashlib.sha256(f"{name}{seen[name]}".encode()).hexdigest()[:32]
        result = {
            "ruleId": finding.grade,
            "ruleIndex": GRADES.index(finding.grade),
            "level": "note" if finding.known else _RULES[finding.grade][0],
            "message": _message(finding, subject),
            "locations": [_location(finding, subject)],
            **_guard(finding),
            "partialFingerprints": {"rotcheck/v1": mark},
            "properties": {"checks": list(dict.fromkeys(check.id for check in finding.checks))},
        }
        state = {"baselineState": "unchanged" if finding.known else "new"}
        results.append(result | (state if subject.gate else {}))
    return results


def render(results: Results) -> str:
    rules = [
        {
            "id": grade,
            **{key: {"text": text} for key in ("shortDescription", "fullDescription")},
            "help": {"text": _HELP},
            "defaultConfiguration": {"level": level},
        }
        for grade, (level, text) in _RULES.items()
    ]
    run = {
        "tool": {"driver": {"name": "rotcheck", "version": results.rotcheck, "rules": rules}},
        "invocations": [{"executionSuccessful": results.complete}],
        "results": [result for subject in results.subjects for result in _results(subject)],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"
