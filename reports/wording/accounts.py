"""A finding in words: its title, and the lines that tell all of it."""

from collections.abc import Iterator

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import ALIASED, ARRAYS, INTEGERS, LISTS, REFUSALS
from rotcheck.contract.precision import Precision
from rotcheck.reports.wording.cases import case_lines
from rotcheck.reports.wording.frequency import frequency_briefly, frequency_lines
from rotcheck.reports.wording.names import Functions, binding_names, library_function, operations
from rotcheck.reports.wording.places import code_lines
from rotcheck.reports.wording.sizes import metric_of, worst_beside, worst_size
from rotcheck.reports.wording.text import Lines, count, one_line, some
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.conventions.fitting import as_keywords
from rotcheck.suites.oracle.metrics import ROTATIONS, Metric
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import CheckResult, SubjectResult, exception_type

# How a function that follows each choice behaves. These are the reasons in lines to paste, too.
HABITS = {
    "unit_input": "takes unit input only",
    "rotations_only": "normalises its input",
    "any_sign": "may negate its result",
    "picks_sign": "picks the same one of q and -q for both",
    "long_path": "tells q from -q, so may go the long way round",
    "angle_range": "gives angles outside their principal range",
    "input_range": "takes angles in a limited range only",
    "lock_split": "need not give roll 0 at gimbal lock",
    "refuses_opposite": "refuses opposite input",
    "not_opposite": "must not be given opposite input",
    "not_parallel": "must not be given a view along up",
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
# By property, the way of calling in which it fails.
_CALLED = {
    **{manner: f"for {manner} arrays" for manner in ARRAYS},
    LISTS: "for lists",
    INTEGERS: "for integer arrays",
    ALIASED: "when the output is also an input",
}
_BREACHES = {
    "range": "angles outside their range",
    "roll-zero": "roll is not 0 at gimbal lock",
    "arguments-untouched": "the arguments are changed",
    "batch": "a different answer in a batch",
    "double-cover": "q and -q are treated differently",
    "unit-norm": "results that are not unit length",
    "unit-axis": "an axis that is not unit length",
    "orthogonality": "matrices that are not orthogonal",
    "round-trip": "a round trip does not return its input",
    "chain": "drift over a long chain",
    "any-length": "a worse answer for non-unit input near a singularity",
    "sign": "an inverse of the wrong sign",
    "hamilton": "products of the wrong sign",
    **{name: f"a different answer {when}" for name, when in _CALLED.items()},
}
_KINDS = {
    "convention": "not the declared convention",
    "unit-input": "errors for input that is not unit length",
    "long-path": "the long way round",
    "float32": "only float32 accuracy",
}


def _symptom(finding: Finding) -> str:
    lead, witness, diagnosis = finding.lead, finding.witness, finding.lead.diagnosis
    if hint := finding.hint:
        return HABITS.get(hint.choice, hint.choice) or "follows another convention"
    if finding.unanswered:
        silence = _SILENCES.get(lead.kind, "no answer")
        if lead.kind == "raised" and (name := exception_type(witness.message if witness else "")):
            silence += f" ({name})"
        if lead.property_name == DERIVATIVE:
            return f"{silence} in the derivative"
        when = _CALLED.get(lead.property_name)
        return f"{silence}, {when}" if when else silence
    if lead.property_name == DERIVATIVE:
        return f"{finding.grade} derivatives"
    if lead.kind == "changed":
        return _BREACHES["arguments-untouched"]
    if not lead.first_hand:
        return _BREACHES.get(lead.property_name, f"the {lead.property_name} law is broken")
    if diagnosis and diagnosis.kind in _KINDS:
        return _KINDS[diagnosis.kind]
    if metric_of(witness, lead.metric) == Metric.UNIT and not (witness and witness.both):
        return _BREACHES["unit-norm"]
    if finding.grade == "inaccurate":
        return "lost accuracy"
    if witness and witness.metric == Metric.ORTHOGONAL:
        return "matrices that are no rotations"
    return "wrong rotations" if lead.metric in ROTATIONS else "wrong results"


def _unsteady(finding: Finding) -> bool:
    """That a case passes alone is the very fault which the batch check looks for."""
    return not finding.recurs and finding.lead.property_name != "batch" and not finding.hint


def _measured(finding: Finding) -> bool:
    """The size of a convention's difference is no error."""
    return not (finding.unanswered or finding.hint or finding.worst.metric == Metric.UNCHANGED)


def grade(finding: Finding) -> str:
    return "known, " * finding.known + finding.grade


def symptom(finding: Finding) -> str:
    """What is wrong, without the name of the function."""
    return _symptom(finding) + (", but not when run alone" if _unsteady(finding) else "")


def title(finding: Finding, functions: Functions = None) -> str:
    """Which operations, and what is wrong with them."""
    return f"{operations(finding.bindings, functions)}: {symptom(finding)}"


def _by_input(finding: Finding) -> bool:
    """Whether it is a fault that certain inputs trigger."""
    return not (finding.hint or _unsteady(finding))


def _extent(finding: Finding, precision: Precision) -> str:
    where = f" ({some(finding.regions, 3)})" if _by_input(finding) else ""
    amount = f", by up to {worst_size(finding.worst, precision)}" if _measured(finding) else ""
    return where + amount


def headline(finding: Finding, precision: Precision, functions: Functions = None) -> str:
    """The title, with where and by how much."""
    return title(finding, functions) + _extent(finding, precision)


def _callers(finding: Finding, functions: Functions) -> list[str]:
    """Another Euler sequence of the same function is no caller."""
    own = {library_function(binding, functions) for binding in finding.bindings}
    return [name for name in finding.callers if library_function(name, functions) not in own]


def gist(finding: Finding, subject: SubjectResult) -> str:
    """What follows the title of a finding that gets only one line."""
    text = _extent(finding, subject.precision)
    if _by_input(finding) and (often := frequency_briefly(finding.frequency, finding.everyday)):
        text += f"; {often}"
    if callers := _callers(finding, subject.functions):
        text += f"; also breaks {operations(callers, subject.functions)}"
    return text


def pointers(finding: Finding) -> str:
    """What ends that line: the name of the cause, and the line of code."""
    diagnosis, place = finding.lead.diagnosis, finding.lead.location
    text = f"; cause: {diagnosis.kind}" if diagnosis and diagnosis.kind in CAUSES else ""
    return text + (f"; at {one_line(place.file)}:{place.line}" if place and place.line else "")


def caveats(part: CheckResult) -> Iterator[tuple[str, str]]:
    """What a reader must know before taking the case of a part at its word."""
    if not part.recurs and part.property_name != "batch" and not part.hint:
        yield (
            "note",
            "It did not recur when its input was tried alone, so the input is not to blame. "
            "Look for a memory leak, or for state that is kept between calls.",
        )
    if part.read_as:
        yield (
            "note",
            f"This remains when its numbers are read with {as_keywords(part.read_as)}, which the "
            "adapter has yet to declare. They are labelled that way here.",
        )


def cause_lines(part: CheckResult) -> Lines:
    """Older results can hold a diagnosis that `rotcheck explain` does not know."""
    if not (diagnosis := part.diagnosis):
        return []
    if diagnosis.kind not in CAUSES:
        return [("cause", diagnosis.text)]
    return [
        ("cause", f"{diagnosis.kind}: {diagnosis.text}"),
        ("how to fix", f"rotcheck explain {diagnosis.kind}"),
    ]


def _other_symptoms(finding: Finding) -> str:
    own = (part for part in finding.consequences if part.binding in finding.bindings)
    kinds = {part.kind for part in own if part.first_hand and not part.cause}
    silences = (text for kind, text in _SILENCES.items() if kind in kinds)
    return "wrong answers" * ("off" in kinds) if finding.unanswered else ", ".join(silences)


def _reach(finding: Finding, functions: Functions) -> Iterator[tuple[str, str]]:
    """The lines that hold for a finding as a whole: which inputs and functions fail."""
    regions = finding.regions
    where = f"the input region{'s' * (len(regions) > 1)} {some(regions, 6)}"
    if finding.lead.property_name in REFUSALS:
        where = f"only {_CALLED[finding.lead.property_name]}"
    if more := {c.id for c in finding.consequences} - {c.id for c in finding.checks}:
        where += f"; it also makes {count(len(more), 'other check')} fail"
    yield "seen in" if _unsteady(finding) else "where", where
    names = ", ".join(binding_names(finding.bindings, functions))
    if names != operations(finding.bindings, functions):
        yield "operations", names
    if _by_input(finding):
        yield from frequency_lines(finding.frequency, finding.everyday)
    if callers := binding_names(_callers(finding, functions), functions):
        verbs = "call this function and fail" if callers[1:] else "calls this function and fails"
        yield "also breaks", f"{', '.join(callers)}, which {verbs} with it"
    if lost := _other_symptoms(finding):
        yield "also", f"other inputs cause {lost}"


def account(finding: Finding, subject: SubjectResult) -> Lines:
    """The `finding_lines` of a finding in `subject`."""
    return finding_lines(finding, subject.precision, subject.functions, subject.unlocated)


def finding_lines(
    finding: Finding, precision: Precision, functions: Functions = None, unlocated: str = ""
) -> Lines:
    """(label, text) for everything about a finding but its title and what to declare.

    The cause, the place and the case are all the lead check's, since they were tested together.
    `unlocated` is the subject's reason for having no places.
    """
    lead, witness = finding.lead, finding.witness
    lines = [*_reach(finding, functions)]
    if _measured(finding):
        lines.append(("worst found", worst_beside(finding.worst, lead, precision)))
    lines += cause_lines(lead)
    # A convention is never looked for in the source.
    why = "" if finding.hint else lead.unlocated or unlocated
    lines += code_lines(lead.location, lead.kind, why)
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
