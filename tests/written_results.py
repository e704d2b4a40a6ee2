"""Check results that are written by hand, for tests of what is concluded from them."""

import rotcheck
from rotcheck.suites.outcome.results import (
    NO_ANSWER,
    CheckResult,
    Diagnosis,
    Location,
    SubjectResult,
    Trail,
    Witness,
)


def part(check_id, error=1.0, *, near="", cause="", width=None, raised="", row=(0.3,), **fields):
    """A check that fails in one way. `cause` names its diagnosis."""
    message = f"{check_id} raised {raised}: no" if raised else ""
    witness = Witness(inputs={"x": [*row]}, error=error, message=message)
    kind = "raised" if raised else "nan" if error == NO_ANSWER else "off"
    return CheckResult(
        id=check_id,
        cases=1,
        max_error=error,
        tolerance=1e-6,
        worst=witness,
        minimal=witness,
        diagnosis=Diagnosis(kind=cause, text=cause, width=width) if cause else None,
        near=near,
        **{"status": "fail", "kind": kind} | fields,
    )


def blaming(culprit, law):
    """`law`, after one of its calls was seen to be wrong by the standard of the check `culprit`."""
    law.cause, law.gross_cause = culprit, True
    return law


def at(line, evidence="branch", file="lib.py"):
    return Location(file=file, line=line, evidence=evidence, span=(line, line))


def trail(entry, *callees, lines=()):
    places = [f"lib.py:{line}" for line in (entry, *callees)]
    return Trail(entry=places[0], functions=places, lines=[f"lib.py:{line}" for line in lines])


def findings(*parts, **fields):
    subject = SubjectResult(name="lib", version="", precision="float64", checks=[*parts], **fields)
    return rotcheck.findings(subject)
