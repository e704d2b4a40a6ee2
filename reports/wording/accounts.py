"""A finding in words: its title, and the lines that tell all of it."""

from collections.abc import Iterator

from rotcheck.adapters.invoke import MANNERS
from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.precision import Precision
from rotcheck.reports.wording.cases import case_lines
from rotcheck.reports.wording.names import Functions, binding_names, operations
from rotcheck.reports.wording.sizes import against_tier, metric_of, worst_size
from rotcheck.reports.wording.text import Lines, count, one_line, some
from rotcheck.suites.explain.fitting import as_keywords
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import CheckResult, Location, exception_type

# How a function that follows each choice behaves. These are the reasons in lines to paste, too.
HABITS = {
    "unit_input": "takes unit input only",
    "rotations_only": "normalises its input",
    "any_sign": "may negate a product",
    "picks_sign": "picks the same one of q and -q for both",
    "long_path": "tells q from -q, so may go the long way round",
    "angle_range": "gives angles outside their principal range",
    "input_range": "takes angles in a limited range only",
    "lock_split": "need not give roll 0 at gimbal lock",
    "refuses_opposite": "refuses opposite input",
    "not_opposite": "must not be given opposite input",
    "not_parallel": "refuses a view along up",
    "no_mirrors": "refuses a mirror",
    "in_place": "overwrites its arguments",
    "normalizes_in_place": "normalises its arguments in place",
}
_SILENCES = {
    "nan": "NaN or infinity",
    "raised": "an exception on valid input",
    "crash": "a crash",
    "hang": "a hang",
    "malformed": "an unusable result from the adapter",
}
_BREACHES = {
    "range": "angles outside their range",
    "roll-zero": "roll is not 0 at gimbal lock",
    "arguments-untouched": "the arguments are changed",
    "batch": "another answer in a batch",
    "double-cover": "q and -q are treated differently",
    "unit-norm": "results off unit length",
    "unit-axis": "an axis off unit length",
    "orthogonality": "matrices that are not orthogonal",
    "round-trip": "a round trip does not come back",
    "chain": "drift over a long chain",
    "any-length": "a worse answer for non-unit input beside a singular set",
    "hamilton": "products of the wrong sign",
    **{manner: f"another answer for {manner} arrays" for manner in MANNERS},
}
_KINDS = {
    "convention": "not the declared convention",
    "unit-input": "errors for input off unit length",
    "long-path": "the long way round",
    "float32": "only float32 accuracy",
}


def _symptom(finding: Finding) -> str:
    lead, worst, diagnosis = finding.lead, finding.worst, finding.diagnosis
    if hint := finding.hint:
        return HABITS.get(hint.choice, hint.choice) or "follows another convention"
    if finding.unanswered:
        silence = _SILENCES.get(lead.kind, "no answer")
        if lead.kind == "raised" and (
            name := exception_type(lead.worst.message if lead.worst else "")
        ):
            silence += f" ({name})"
        if lead.aspect == DERIVATIVE:
            return f"{silence} in the derivative"
        return f"{silence}, in {lead.aspect} arrays" if lead.aspect in MANNERS else silence
    if lead.aspect == DERIVATIVE:
        return f"{finding.grade} derivatives"
    if lead.kind == "changed":
        return _BREACHES["arguments-untouched"]
    if not lead.first_hand:
        return _BREACHES.get(lead.aspect, f"the {lead.aspect} law is broken")
    if diagnosis and diagnosis.kind in _KINDS:
        return _KINDS[diagnosis.kind]
    if metric_of(worst.worst, worst.metric) == Metric.UNIT and not (
        worst.worst and worst.worst.both
    ):
        return _BREACHES["unit-norm"]
    if finding.grade == "inaccurate":
        return "lost accuracy"
    return "wrong rotations" if lead.metric in ROTATIONS else "wrong results"


def _unsteady(finding: Finding) -> bool:
    """That a case passes alone is the very fault which the batch check looks for."""
    return not finding.recurs and finding.lead.aspect != "batch" and not finding.hint


def _measured(finding: Finding) -> bool:
    """The size of a convention's difference is no error."""
    return not (finding.unanswered or finding.hint or finding.worst.metric == Metric.UNCHANGED)


def grade(finding: Finding) -> str:
    return "known, " * finding.known + finding.grade


def title(finding: Finding, functions: Functions = None) -> str:
    """Which operations, and what is wrong with them."""
    aside = ", but not when run alone" if _unsteady(finding) else ""
    return f"{operations(finding.bindings, functions)}: {_symptom(finding)}{aside}"


def headline(finding: Finding, precision: Precision, functions: Functions = None) -> str:
    """The title, with where and by how much."""
    placed = not (finding.hint or _unsteady(finding))
    where = f" ({some(finding.regions, 3)})" if placed else ""
    amount = f", by up to {worst_size(finding.worst, precision)}" if _measured(finding) else ""
    return title(finding, functions) + where + amount


def caveats(part: CheckResult) -> Iterator[tuple[str, str]]:
    """What a reader must know before taking the case of a part at its word."""
    if not part.recurs and part.aspect != "batch" and not part.hint:
        yield (
            "note",
            "It did not recur when its input was tried alone, so look for a leak or hidden state. "
            "The input is not to blame: it is only where the failure showed.",
        )
    if part.read_as:
        yield (
            "note",
            f"This remains when its numbers are read with {as_keywords(part.read_as)}, which the "
            "adapter has yet to declare. They are labelled that way here.",
        )


def code_lines(found: Location | None, kind: str) -> Iterator[tuple[str, str]]:
    """The place of a `kind` of failure, and on what grounds it is named."""
    if not found:
        return
    file, function, (first, last) = one_line(found.file), one_line(found.function), found.span
    if found.line is None:
        yield "code", f"{function} ({file}, from line {first}) or what it calls; no line stands out"
        return
    lines = "this line" if first == last else f"lines {first} to {last}"
    arises = f"the {'exception' if kind == 'raised' else 'NaN or infinity'} arises here"
    why = arises if found.evidence == "origin" else f"only wrong answers come from {lines}"
    if fed := ", ".join(map(str, found.fed_by)):
        why += f", but the slip may be in {'lines' if found.fed_by[1:] else 'line'} {fed}"
        why += ", whose result no other code uses"
    named = f", in {function}" if function else ""
    yield "code", f"{file}:{found.line}{named}; {why}:\n{one_line(found.excerpt)}"
    if found.callers:
        yield "called from", ", ".join(f"{one_line(name)}:{line}" for name, line in found.callers)


def _also_silent(finding: Finding) -> str:
    kinds = {part.kind for part in finding.consequences if part.first_hand and not part.cause}
    silences = (text for kind, text in _SILENCES.items() if kind in kinds)
    return "" if finding.unanswered else ", ".join(silences)


def finding_lines(finding: Finding, precision: Precision, functions: Functions = None) -> Lines:
    """(label, text) for everything about a finding but its title and what to declare."""
    lead, witness, where = finding.lead, finding.witness, some(finding.regions, 6)
    if more := {c.id for c in finding.consequences} - {c.id for c in finding.checks}:
        where += f"; it fails {count(len(more), 'more check')}"
    lines = [("seen in" if _unsteady(finding) else "where", where)]
    names = ", ".join(binding_names(finding.bindings, functions))
    if names != operations(finding.bindings, functions):
        lines.append(("operations", names))
    if _measured(finding):
        lines.append(("worst found", against_tier(finding.worst, precision)))
    if finding.diagnosis:
        lines.append(("cause", finding.diagnosis.text))
    lines += code_lines(finding.location, lead.kind)
    if lost := _also_silent(finding):
        lines.append(("also", f"{lost}, in the same place"))
    lines += caveats(lead)
    if witness:
        case = case_lines(witness, lead.metric, lead.tolerance, precision, functions)
        called = [call.operation for call in witness.calls]
        if case[0][0] == "input" and called != finding.bindings:
            lines.append(("call", operations(called, functions)))
        lines += case
    if cited := sorted({line for check in finding.checks for line in check.lines}):
        total = sum(check.failures for check in finding.checks)
        rest = f" and {total - 8:,} more" if total > 8 else ""
        lines.append(("lines", ", ".join(map(str, cited[:8])) + rest))
    if finding.known and lead.reason:
        lines.append(("known", lead.reason))
    return lines
