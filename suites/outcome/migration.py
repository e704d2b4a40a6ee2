"""Brings the results of earlier releases into today's form, once, as their file is read.

It only adds to them, so results that are read and saved again lose nothing.
"""

from msgspec.structs import replace

from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult, Hint, Results, Witness


def migrate(results: Results) -> None:
    for subject in results.subjects:
        subject.label = subject.label or subject.name
        for check in subject.checks:
            if check.failed and not check.kind:
                _name_the_kinds(check)


def _name_the_kinds(check: CheckResult) -> None:
    """Work out `kind`, which old results lack. They hold a wrong answer, a missing one, or both."""
    check.kind = "off"
    diagnosed = check.diagnosis.kind.replace("-", "_") if check.diagnosis else ""
    if check.max_error == NO_ANSWER:
        check.kind = _why_unanswered(check.worst)
    elif check.metric == "unchanged":
        check.kind = "changed"
    elif check.property_name in ("range", "roll-zero") and check.choices:
        check.kind = "convention"
        check.hint = Hint(operations=[check.binding], choice=check.choices[0])
    elif diagnosed in ("unit_input", "long_path") and "rotations_only" not in check.choices:
        check.kind = "convention"
        check.hint = Hint(operations=[check.binding], choice=diagnosed)
    if check.unanswered is None:
        return
    lost = replace(check, unanswered=None, unanswered_reproduction=None, counted_apart=False)
    lost.kind, lost.max_error = _why_unanswered(check.unanswered), NO_ANSWER
    lost.worst = lost.minimal = check.unanswered
    lost.hint, lost.diagnosis, lost.reproduction = None, None, check.unanswered_reproduction
    check.others = [lost]


def _why_unanswered(witness: Witness | None) -> str:
    """Work out the kind of failure from the message, the only place where old results have it."""
    message = witness.message if witness else ""
    if message.startswith("the subject "):
        return "hang" if message.startswith("the subject hung") else "crash"
    if " raised " in message:
        return "raised"
    return "malformed" if message.startswith("the adapter") else "nan"
