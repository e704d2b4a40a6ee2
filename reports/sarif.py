"""SARIF 2.1.0, with which code scanning shows each finding on its line."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import Any
from urllib.parse import quote

from rotcheck.adapters.sources import split_path
from rotcheck.reports import wording
from rotcheck.reports.markdown import escape
from rotcheck.reports.wording import patches
from rotcheck.reports.wording.places import guard_text
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import GRADES, Results, SubjectResult

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_HELP = "`rotcheck replay RESULTS.json` runs the input again, and with --test prints it as a test."
_INSTALLED = {"site-packages", "dist-packages", "node_modules", ".cargo"}
_RULES = {
    "wrong": (
        "error",
        "Valid input gets no answer, or one that is off by more than 0.01 rad or 1%",
    ),
    "inaccurate": ("warning", "A result is beyond its tolerance, by less than 0.01 rad or 1%"),
    "convention": (
        "note",
        "A result is right under a convention that the adapter has not declared",
    ),
}


def _artifact(file: str) -> dict[str, str]:
    path: PurePath = PureWindowsPath(file) if PureWindowsPath(file).drive else PurePosixPath(file)
    if path.is_absolute():
        return {"uri": path.as_uri()}
    return {"uri": quote(path.as_posix(), errors="replace"), "uriBaseId": "%SRCROOT%"}


def _in_repository(file: str) -> str | None:
    """The path from the working directory, unless it is a folder, outside, or installed there."""
    path = Path(os.path.normpath(file))
    with suppress(ValueError, OSError):
        path = path.relative_to(Path.cwd())
    outside = PureWindowsPath(path).anchor or {"..", *_INSTALLED} & set(path.parts)
    return None if outside or os.path.isdir(path) else path.as_posix()


def _places(finding: Finding, subject: SubjectResult) -> Iterator[tuple[str, int]]:
    """Files and lines that stand for a finding, from the most exact down."""
    if found := finding.lead.location:
        yield found.file, found.line or found.span[0]
        yield from found.callers
    if named := split_path(subject.source):
        is_crate = subject.language == "Rust" and named[0].suffix != ".toml"
        path = named[0] / "Cargo.toml" if is_crate else named[0]
        yield path.as_posix(), finding.lead.lines[0] if finding.lead.lines else 1
    # A bundled subject or a command has no file, so take the one that is likely to name it.
    # GitHub writes the workflow as OWNER/REPOSITORY/PATH@REF.
    workflow = os.environ.get("GITHUB_WORKFLOW_REF", "").partition("@")[0].split("/", 2)[-1]
    for file in ("rotcheck.toml", workflow, "pyproject.toml"):
        if os.path.isfile(file):
            yield file, 1


def _location(finding: Finding, subject: SubjectResult) -> dict[str, Any]:
    """Code scanning drops a result without one, and annotates only files of the repository."""
    places = [*_places(finding, subject)] or [(subject.name, 1)]
    best = next((place for place in places if _in_repository(place[0])), places[0])
    region = _region(best[1])
    artifact = _artifact(_in_repository(best[0]) or best[0])
    location: dict[str, Any] = {
        "physicalLocation": {"artifactLocation": artifact, "region": region}
    }
    if (found := finding.lead.location) and best == places[0]:
        if found.excerpt:
            region["snippet"] = {"text": wording.one_line(found.excerpt)}
        if found.function:
            name = wording.one_line(found.function)
            location["logicalLocations"] = [{"name": name, "kind": "function"}]
    return location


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
    if not _in_repository(found.file):
        return {}
    region = _region(guard.line) | {"snippet": {"text": wording.one_line(guard.excerpt)}}
    related = {
        "id": 1,
        "physicalLocation": {"artifactLocation": _artifact(found.file), "region": region},
        "message": {"text": _plain(f"This decides which inputs fail: {guard_text(guard)}")},
    }
    return {"relatedLocations": [related]}


def _fixes(finding: Finding, subject: SubjectResult) -> dict[str, Any]:
    """The finding's patch, which an editor can offer to apply."""
    if not (patch := subject.patch_for(finding)):
        return {}
    changes = [
        {
            "artifactLocation": _artifact(one.file),
            "replacements": [
                {
                    # Without columns, a region is whole lines but for the last line's end.
                    "deletedRegion": {"startLine": one.first, "endLine": one.last},
                    "insertedContent": {"text": one.text.removesuffix("\n").removesuffix("\r")},
                }
            ],
        }
        for one in patch.replacements
    ]
    description = {"text": _plain(patches.title(patch))}
    return {"fixes": [{"description": description, "artifactChanges": changes}]}


def _message(finding: Finding, subject: SubjectResult) -> dict[str, str]:
    head = f"{subject.label}: {wording.headline(finding, subject.precision, subject.functions)}"
    lines = wording.account(finding, subject, exact=False)
    lines = [(label, text) for label, text in lines if label != "operations" or text not in head]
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
            **_fixes(finding, subject),
            # GitHub reads only the second. Left to itself it hashes the line's text, which gives
            # all findings on one line the same fingerprint.
            "partialFingerprints": {"rotcheck/v1": mark, "primaryLocationLineHash": mark},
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
