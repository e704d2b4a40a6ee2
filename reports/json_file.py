"""Results as strict JSON, and the reading of any file that states its format."""

import re
from bisect import bisect_left
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import read_text
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.migration import migrate
from rotcheck.suites.outcome.results import FORMAT, Results, SubjectResult, Witness

MAX_FILE_BYTES = 256 * 2**20
Document = TypeVar("Document")


def read_versioned(path: Path, kind: type[Document], what: str, key: str, newest: int) -> Document:
    """The `what` in `path`, whose member `key` holds the number of its format."""
    text = read_text(path, MAX_FILE_BYTES)
    if not text.strip():
        raise RotcheckError(f"{path} is empty, so it is not a {what} file")
    try:
        members = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
        if key not in members:
            raise RotcheckError(f"{path} is not a {what} file of rotcheck: it has no {key!r}")
        # As a member, so that an error names the key.
        number = getattr(
            msgspec.json.decode(text, type=msgspec.defstruct("Head", [(key, int)])), key
        )
        if number > newest:
            raise RotcheckError(
                f"{path} has the newer format {number}, and this rotcheck reads up to {newest}; "
                "upgrade rotcheck"
            )
        if number < 1:
            raise RotcheckError(f"{path} is damaged: there is no format {number}")
        return msgspec.json.decode(text, type=kind)
    except (msgspec.DecodeError, RecursionError) as error:
        raise RotcheckError(
            f"{path} is damaged, or is not a {what} file: {_located(error, text, kind)}"
        ) from error


def _with_keys(message: str, text: str, kind: type) -> str:
    """The decoder's errors hide a mapping's key as [...]. Find it by decoding ever fewer keys."""
    document = node = msgspec.json.decode(text)

    def recurs(table: dict[str, Any], members: list[tuple[str, Any]], last: int) -> bool:
        table.clear()
        table.update(members[: last + 1])
        try:
            msgspec.json.decode(msgspec.json.encode(document), type=kind)
        except msgspec.ValidationError as error:
            return str(error) == message
        return False

    head, at, path = message.rpartition(" - at `$")
    for name, index in re.findall(r"\.(\w+)|\[(\d+|\.\.\.)\]", path):
        if index == "...":
            members = [*node.items()]
            last = bisect_left(range(len(members)), True, key=partial(recurs, node, members))
            node.update(members)
            name = members[last][0]
            path = path.replace("[...]", f"[{msgspec.json.encode(name).decode()}]", 1)
        node = node[int(index) if index.isdigit() else name]
    return head + at + path


def _located(error: Exception, text: str, kind: type) -> str:
    """Restate a decoder's error with the line and the key, in place of a byte offset."""
    if "[...]" in str(error):
        # There may be more damage further on.
        with suppress(msgspec.DecodeError, RecursionError, LookupError, AttributeError, TypeError):
            return _with_keys(str(error), text, kind)
    message, _, byte = str(error).partition(" (byte ")
    if not byte.rstrip(")").isdigit():
        return str(error)
    return f"{message} (line {text.encode()[: int(byte.rstrip(')'))].count(10) + 1})"


def load_results(path: Path) -> Results:
    results = read_versioned(path, Results, "results", "format", FORMAT)
    for subject in results.subjects:
        for check in subject.checks:
            if not CheckId.is_valid(check.id):
                raise RotcheckError(f"{path} is damaged: {check.id!r} is not a check id")
    migrate(results)
    return results


def _case(witness: Witness | None) -> dict[str, object] | None:
    keys = "inputs", "expected", "actual", "error"
    return {key: getattr(witness, key) for key in keys} if witness else None


def _summary(finding: Finding, subject: SubjectResult) -> dict[str, object]:
    checks = (check.id for check in finding.checks + finding.consequences if not check.read_as)
    summary = {
        "grade": finding.grade,
        "operations": finding.operations,
        "checks": list(dict.fromkeys(checks)) or [finding.lead.id],
        "kind": finding.lead.kind,
        "case": _case(finding.witness),
        "cause": finding.cause,
        "frequency": finding.frequency,
        "everyday": finding.everyday,
    }
    patch = subject.patch_for(finding)
    more = {"hint": finding.hint, "location": finding.lead.location, "patch": patch and patch.diff}
    return summary | {key: value for key, value in more.items() if value}


def render(results: Results) -> str:
    """Findings follow from the checks, so they are written for other programs and never read."""
    subjects = [
        {"findings": [_summary(finding, subject) for finding in findings(subject)]}
        | msgspec.structs.asdict(subject)
        for subject in results.subjects
    ]
    document = msgspec.structs.asdict(results) | {"subjects": subjects}
    return msgspec.json.format(msgspec.json.encode(document), indent=0).decode() + "\n"
