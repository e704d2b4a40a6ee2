"""Numbers and findings in words, the same in every report. All of it is plain text."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.precision import EPSILON, Precision
from rotcheck.suites.findings import Finding
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.results import (
    GROSS,
    NO_ANSWER,
    CheckResult,
    Number,
    Results,
    SubjectResult,
    Witness,
)

_IN_RADIANS = (*ROTATIONS, Metric.ANGLE, Metric.RANGE, Metric.LENGTH)
# Gravest first.
STATUSES = ("error", "fail", "known", "deviation", "pass", "unsupported")
_BREACHES = {
    "range": "angles outside their range",
    "roll-zero": "roll is not 0 at gimbal lock",
    "arguments-untouched": "the arguments are changed",
    "batch": "another answer in a batch",
    "double-cover": "q and -q are treated differently",
    "unit-norm": "results off unit length",
    "orthogonality": "matrices that are not orthogonal",
    "round-trip": "a round trip does not come back",
    "chain": "drift over a long chain",
    "any-length": "wrong for non-unit input beside a singular set",
    "hamilton": "products of the wrong sign",
}
_KINDS = {
    "convention": "not the declared convention",
    "unit-input": "right only for unit input",
    "long-path": "the long way round",
    "float32": "only float32 accuracy",
}


def printable(text: str) -> str:
    """`text` with every control character but the newline spelt out, so that none can act."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")
    return "".join(
        ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in hidden else c for c in text
    )


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 4) -> str:
    extra = f" and {len(names) - most} more" if len(names) > most + 1 else ""
    return ", ".join(names[:most] if extra else names) + extra


def operations(names: Iterable[str]) -> str:
    """Operation names, with the Euler sequences of one conversion taken together."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(name.partition(".")[0], []).append(name)
    return some(
        [
            " and ".join(members) if len(members) <= 2 else f"{family} ({len(members)} conventions)"
            for family, members in families.items()
        ],
        3,
    )


def epsilons(error: float, precision: Precision) -> str:
    ratio = error / EPSILON[precision]
    return f"{ratio:.2g} ε" if ratio < 10 or ratio >= 1e4 else f"{ratio:.0f} ε"


def size(error: float | None, metric: str, precision: Precision) -> str:
    """An error with its unit, beside degrees if it is large and epsilons if it is small."""
    if error is None:
        return "not measured"
    if error == NO_ANSWER:
        return "no answer"
    if metric == "unchanged":
        return "arguments changed" if error else "0"
    if metric not in _IN_RADIANS:
        return f"{error:.2g} ({epsilons(error, precision)})" if error < 1e-3 else f"{error:.3g}"
    if error > 100:
        # No angle is this large: it is the defect of an axis or a quaternion from unit length.
        return f"{error:.3g}"
    if error < 1e-3:
        return f"{error:.2g} rad ({epsilons(error, precision)})"
    return f"{error:.3g} rad ({math.degrees(error):.{3 if error < 17 else 4}g}°)"


def against_tier(check: CheckResult, precision: Precision) -> str:
    """The worst error of a check, and what it was held to."""
    text = size(check.max_error, check.metric, precision)
    if check.max_error == NO_ANSWER or check.metric == "unchanged":
        return text
    origin = f"set because: {check.tolerance_reason}" if check.tolerance_reason else check.tier
    return f"{text} against {check.tolerance:.2g} ({origin}){allowance(check.worst)}"


def allowance(witness: Witness | None) -> str:
    if witness is None or witness.allowance <= witness.error / 30:
        return ""
    return f" + {witness.allowance:.2g} for {witness.allowance_reason}"


def _exact(number: float, precision: Precision) -> str:
    """The shortest text that reads back the same, since a fault can hang on the last bit."""
    fits = precision == "float32" and abs(number) < 3e38 and float(np.float32(number)) == number
    return (str(np.float32(number)) if fits else repr(number)).removesuffix(".0")


def _tuple(values: Sequence[str]) -> str:
    return values[0] if len(values) == 1 else f"({', '.join(values)})"


def value(name: str, numbers: Sequence[float], texts: Sequence[str], kind: str) -> str:
    if kind in ("matrix", "quats"):
        step = len(texts) // 3 or 1
        texts = [_tuple(texts[start : start + step]) for start in range(0, len(texts), step)]
    text = f"{name} = {_tuple(texts)}"
    if kind in ("euler", "angle") and all(map(math.isfinite, numbers)):
        return f"{text} rad = {_tuple([f'{math.degrees(number):.6g}°' for number in numbers])}"
    return text


def inputs(witness: Witness, precision: Precision) -> str:
    parts = (
        value(name, numbers, [_exact(n, precision) for n in numbers], witness.kinds.get(name, ""))
        for name, numbers in witness.inputs.items()
    )
    return ", ".join(parts) or "none"


def outputs(named: Mapping[str, Sequence[Number]], witness: Witness, precision: Precision) -> str:
    """With enough digits to show the witness's error, and without rounding noise around zero."""
    error = witness.error if 0 < witness.error < 1 else 1
    digits = min(max(7, 2 - math.floor(math.log10(error))), 9 if precision == "float32" else 17)
    parts = []
    for name, numbers in named.items():
        floats = [float(number) for number in numbers]
        largest = max((abs(n) for n in floats if math.isfinite(n)), default=0)
        noise = min(4 * EPSILON[precision], error / 100) * largest
        floats = [0.0 if abs(number) <= noise else number for number in floats]
        texts = [f"{number:.{digits}g}" for number in floats]
        parts.append(value(name, floats, texts, witness.kinds.get(name, "")))
    return ", ".join(parts)


def case_lines(
    witness: Witness, metric: str, tolerance: float, precision: Precision
) -> list[tuple[str, str]]:
    """(label, text) for one case: its input, and what should and did come back."""
    place = f"line {witness.line}: " if witness.line else ""
    lines = [("input", place + inputs(witness, precision))]
    if witness.expected:
        lines.append(("expected", outputs(witness.expected, witness, precision)))
    shown = outputs(witness.actual, witness, precision)
    if witness.error == NO_ANSWER and witness.message:
        finite = any(not isinstance(n, str) for numbers in witness.actual.values() for n in numbers)
        lines.append(("actual", f"{witness.message}: {shown}" if finite else witness.message))
    elif witness.message:
        lines.append(("actual", witness.message))
    elif witness.error > tolerance:
        lines.append(("actual", f"{shown}, off by {size(witness.error, metric, precision)}"))
    else:
        lines.append(("actual", shown))
    return lines


def _symptom(finding: Finding) -> str:
    lead, witness = finding.lead, finding.witness
    if finding.unanswered:
        message = witness.message if witness else ""
        call, _, outcome = message.partition(" ")
        if call in OPERATIONS and outcome.startswith("raised "):
            return "an exception on valid input"
        if call in OPERATIONS and outcome in ("returned NaN", "returned infinity"):
            return "NaN or infinity"
        if lead.status == "fail":
            return "no answer"
        return (
            "an unusable result from the adapter"
            if witness and witness.actual
            else "a crash or a hang"
        )
    if finding.diagnosis and finding.diagnosis.kind in _KINDS:
        return _KINDS[finding.diagnosis.kind]
    if lead.aspect != "accuracy":
        return _BREACHES.get(lead.aspect, f"the {lead.aspect} law is broken")
    if (finding.worst.max_error or 0) < GROSS:
        return "lost accuracy"
    return "wrong rotations" if lead.metric in ROTATIONS else "wrong results"


def title(finding: Finding) -> str:
    """Which operations, and what is wrong with them."""
    return f"{operations(finding.operations)}: {_symptom(finding)}"


def headline(finding: Finding, precision: Precision) -> str:
    """The title, with where and by how much."""
    worst = finding.worst
    measured = not finding.unanswered and worst.metric != "unchanged"
    amount = f", by up to {size(worst.max_error, worst.metric, precision)}" if measured else ""
    return f"{title(finding)} ({some(finding.regions, 3)}){amount}"


def advice(finding: Finding) -> str:
    """How to say that the behaviour is meant, where there is a way."""
    choices = finding.lead.choices
    if not choices or finding.lead.status == "error":
        return ""
    names = " or ".join(f'"{choice}"' for choice in choices)
    return f"If your documentation says so, declare the choice {names} in the adapter."


def finding_lines(finding: Finding, precision: Precision) -> list[tuple[str, str]]:
    """(label, text) for everything about a finding but its title."""
    lead, where = finding.lead, some(finding.regions, 6)
    if finding.consequences:
        where += f"; it fails {count(len(finding.consequences), 'more check')}"
    lines = [("where", where)]
    if not finding.unanswered and lead.metric != "unchanged":
        lines.append(("worst found", against_tier(finding.worst, precision)))
    if finding.diagnosis:
        lines.append(("cause", finding.diagnosis.text))
    if finding.witness:
        lines += case_lines(finding.witness, lead.metric, lead.tolerance, precision)
    if cited := sorted({line for check in finding.checks for line in check.lines}):
        total = sum(check.failures for check in finding.checks)
        rest = f" and {total - 8:,} more" if total > 8 else ""
        lines.append(("lines", ", ".join(map(str, cited[:8])) + rest))
    if finding.known and lead.reason:
        lines.append(("known", lead.reason))
    elif hint := advice(finding):
        lines.append(("hint", hint))
    return lines


def subject_name(subject: SubjectResult) -> str:
    name = subject.label.removesuffix(f":{subject.precision}") or subject.name
    return one_line(f"{name} {subject.version}".strip() + f" ({subject.precision})")


def verdict(subject: SubjectResult, found: Sequence[Finding], results: Results) -> str:
    if subject.gate is not None:
        worse = sum(change.worse for change in subject.gate.changes)
        known = sum(finding.known for finding in found)
        text = (
            f"worse than its baseline in {count(worse, 'check')}" if worse else "nothing got worse"
        )
        text += f"; {count(known, 'known fault')}" if known else ""
    elif found:
        text = f"{count(len(found), 'fault')} under the {results.profile} profile"
    elif not subject.checked:
        text = "nothing was checked"
    elif results.complete:
        text = f"conforms to the {results.profile} profile"
    else:
        text = "no fault"
    return text if results.complete else f"{text} so far (incomplete)"


def tally(subject: SubjectResult) -> str:
    counts = Counter[str](check.status for check in subject.checks)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if counts[status])
    return f"{parts or 'none'}; {count(sum(check.cases for check in subject.checks), 'case')}"


def gravest(checks: Sequence[CheckResult]) -> CheckResult:
    """The check that stands for a group: the gravest status, then the largest error.

    A deviation's error is no fault, and an allowed error is no measure of accuracy, so each
    stands for the group only if nothing else does.
    """

    def rank(check: CheckResult) -> tuple[bool, bool, bool, bool, float]:
        plain = check.status == "pass" and not (check.worst and check.worst.allowance)
        graded = check.status in ("fail", "error"), check.failed
        return (*graded, plain, check.status != "unsupported", check.max_error or 0)

    return max(checks, key=rank)
