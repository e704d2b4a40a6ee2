"""Results as strict JSON, and the reading of any file that states its format."""

from pathlib import Path
from typing import TypeVar

import msgspec

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import read_text
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import FORMAT, Results, Witness

MAX_FILE_BYTES = 256 * 2**20
Document = TypeVar("Document")


def read_versioned(path: Path, kind: type[Document], what: str, key: str, newest: int) -> Document:
    """The `what` in `path`, whose member `key` holds the number of its format."""
    text = read_text(path, MAX_FILE_BYTES)
    try:
        members = msgspec.json.decode(text, type=dict[str, msgspec.Raw])
        if key not in members:
            raise RotcheckError(f"{path} is not a {what} file of rotcheck: it has no {key!r}")
        number = msgspec.json.decode(members[key], type=int)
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
            f"{path} is damaged, or is not a {what} file: {_located(error, text)}"
        ) from error


def _located(error: Exception, text: str) -> str:
    """The decoder counts bytes; people count lines."""
    message, _, byte = str(error).partition(" (byte ")
    if not byte.rstrip(")").isdigit():
        return str(error)
    return f"{message} (line {text.encode()[: int(byte.rstrip(')'))].count(10) + 1})"


def load_results(path: Path) -> Results:
    results = read_versioned(path, Results, "results", "format", FORMAT)
    for subject in results.subjects:
        subject.label = subject.label or subject.name
        for check in subject.checks:
            if check.id.count("/") != 2:
                raise RotcheckError(f"{path} is damaged: {check.id!r} is not a check id")
    return results


def _case(witness: Witness | None) -> dict[str, object] | None:
    keys = "inputs", "expected", "actual", "error"
    return {key: getattr(witness, key) for key in keys} if witness else None


def _summary(finding: Finding) -> dict[str, object]:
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
    more = {"hint": finding.hint, "location": finding.lead.location}
    return summary | {key: value for key, value in more.items() if value}


def render(results: Results) -> str:
    """Findings follow from the checks, so they are written for other programs and never read."""
    subjects = [
        {"findings": [*map(_summary, findings(subject))]} | msgspec.structs.asdict(subject)
        for subject in results.subjects
    ]
    document = msgspec.structs.asdict(results) | {"subjects": subjects}
    return msgspec.json.format(msgspec.json.encode(document), indent=0).decode() + "\n"
