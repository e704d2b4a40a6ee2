"""A finding in words: its title, and the lines that tell all of it."""

from collections.abc import Iterator

from rotcheck.contract.derivatives import DERIVATIVE
from rotcheck.contract.manners import ALIASED, ARRAYS, INTEGERS, LISTS
from rotcheck.contract.precision import Precision
from rotcheck.reports.wording.cases import Digits, case_lines
from rotcheck.reports.wording.frequency import frequency_briefly, frequency_lines
from rotcheck.reports.wording.names import Functions, binding_names, library_function, operations
from rotcheck.reports.wording.places import code_lines
from rotcheck.reports.wording.regions import input_kinds
from rotcheck.reports.wording.rules import broken_rule, rule_lines
from rotcheck.reports.wording.sizes import metric_of, worst_beside, worst_size
from rotcheck.reports.wording.text import Lines, one_line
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
# Above this share of random inputs a fault does not depend on an input's last digits.
_WIDESPREAD = 1e-6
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
        return broken_rule("arguments-untouched")
    if not lead.first_hand:
        return broken_rule(lead.property_name)
    if diagnosis and diagnosis.kind in _KINDS:
        return _KINDS[diagnosis.kind]
    if metric_of(witness, lead.metric) == Metric.UNIT and not (witness and witness.both):
        return broken_rule("unit-norm")
    if finding.grade == "inaccurate":
        return "lost accuracy"
    if witness and witness.metric == Metric.ORTHOGONAL:
        return "matrices that are not rotations"
    return "wrong rotations" if lead.metric in ROTATIONS else "wrong results"


def _unsteady(finding: Finding) -> bool:
    """Whether its input passed when it was tried alone. For a batch check, that is expected."""
    return not finding.recurs and finding.lead.property_name != "batch" and not finding.hint


def _measured(finding: Finding) -> bool:
    """Whether it has an error to show. A convention differs, but is not in error."""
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


def _how_often(finding: Finding) -> tuple[float | None, bool | None]:
    """Its frequency and whether everyday inputs trigger it, where those figures mean something."""
    lead = finding.lead
    # Random inputs are passed in plain arrays, so they say nothing about read-only ones.
    if not _by_input(finding) or lead.property_name in _CALLED:
        return None, None
    # A rule that failed on ordinary inputs can be missed by the small sample behind the estimate.
    if finding.frequency == 0 and "general" in finding.regions and not lead.judges_one_answer:
        return None, finding.everyday or None
    return finding.frequency, finding.everyday


def _extent(finding: Finding, precision: Precision) -> str:
    text = ""
    if _measured(finding):
        text += f", by up to {worst_size(finding.worst, precision, spelt=True)}"
    if _by_input(finding) and finding.lead.property_name not in _CALLED:
        first, *others = input_kinds(finding.checks, briefly=True)
        text += f", {'e.g. ' * bool(others)}for {first}"
    return text


def headline(finding: Finding, precision: Precision, functions: Functions = None) -> str:
    """The title, with the size of the error and the kind of input."""
    return title(finding, functions) + _extent(finding, precision)


def summary(finding: Finding, subject: SubjectResult) -> str:
    """The shortest headline: it names only the first function, and counts the others."""
    first, *others = binding_names(finding.bindings, subject.functions)
    more = f" and {len(others)} more" if others else ""
    return f"{first}{more}: {symptom(finding)}{_extent(finding, subject.precision)}"


def _callers(finding: Finding, functions: Functions) -> list[str]:
    """The other functions that fail because they call the faulty one."""
    own = {library_function(binding, functions) for binding in finding.bindings}
    return [name for name in finding.callers if library_function(name, functions) not in own]


def gist(finding: Finding, subject: SubjectResult) -> str:
    """What follows the title of a finding that gets only one line."""
    text = _extent(finding, subject.precision)
    if often := frequency_briefly(*_how_often(finding)):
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
    """Warnings that change how the failing input should be read."""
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
    return "a wrong answer" * ("off" in kinds) if finding.unanswered else ", ".join(silences)


def _reach(finding: Finding, functions: Functions) -> Iterator[tuple[str, str]]:
    """The lines that hold for a finding as a whole: which inputs and functions fail."""
    kinds = input_kinds(finding.checks)
    if kinds[5:]:
        kinds[4:] = [f"{len(kinds) - 4} other kinds of input"]
    yield "found with", "; ".join(kinds)
    # A title names one or two functions itself.
    if (names := binding_names(finding.bindings, functions))[2:]:
        yield "operations", ", ".join(names)
    yield from frequency_lines(*_how_often(finding))
    if callers := binding_names(_callers(finding, functions), functions):
        verbs = "call this function and fail" if callers[1:] else "calls this function and fails"
        yield "also breaks", f"{', '.join(callers)}, which {verbs} with it"
    if lost := _other_symptoms(finding):
        yield "also", f"with other inputs, the result is {lost}"


def _last_digits_matter(part: CheckResult) -> bool:
    """Whether a slightly different input might pass. When that is not known, it might."""
    if part.hint or part.property_name in _CALLED:
        return part.region not in ("general", "anywhere", "non-unit", "negative-w", "negative-dot")
    return part.kind not in ("off", "changed") or (part.frequency or 0) < _WIDESPREAD


def account(finding: Finding, subject: SubjectResult, exact: bool = True) -> Lines:
    """The `finding_lines` of a finding in `subject`."""
    return finding_lines(finding, subject.precision, subject.functions, subject.unlocated, exact)


def finding_lines(
    finding: Finding,
    precision: Precision,
    functions: Functions = None,
    unlocated: str = "",
    exact: bool = True,
) -> Lines:
    """(label, text) for everything about a finding but its title and what to declare.

    The cause, the source line and the input all come from the lead check, because they were tested
    together. `unlocated` says why no source lines are known. Without `exact`, digits that do not
    matter are left out.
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
        digits: Digits = "all"
        if not exact:
            digits = "exact-input" if _last_digits_matter(lead) else "few"
        case = case_lines(witness, lead.metric, lead.tolerance, precision, functions, digits)
        lines += rule_lines(lead)
        called = [call.operation for call in witness.calls]
        if case[0][0] == "input" and called != finding.bindings:
            lines.append(("call", operations(called, functions)))
        lines += case
    if cited := sorted({line for check in finding.checks for line in check.lines}):
        total = sum(check.failures for check in finding.checks)
        rest = f" and {total - 8:,} more" if total > 8 else ""
        lines.append(("lines", ", ".join(map(str, cited[:8])) + f"{rest} (of the log)"))
    if finding.known and lead.reason:
        lines.append(("known", lead.reason))
    return lines
