"""Findings as regression tests that are ready to paste."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.precision import EPSILON
from rotcheck.reports import wording
from rotcheck.reports.snippets.body import Body, needs_protocol
from rotcheck.reports.snippets.cpp import CATCH2
from rotcheck.reports.snippets.js import JS
from rotcheck.reports.snippets.language import Language, Origin, identifier, title
from rotcheck.reports.snippets.python import PYTEST
from rotcheck.reports.snippets.rust import RUST
from rotcheck.reports.wording.accounts import caveats
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import NO_ANSWER, CheckResult, Reproduction, SubjectResult

__all__ = ["KINDS", "default_kind", "for_check", "render"]

KINDS = {"pytest": PYTEST, "catch2": CATCH2, "rust": RUST, "js": JS}
_KIND_OF = {"C++": "catch2", "Rust": "rust", "JavaScript": "js"}


@dataclass
class _Test:
    name: str
    # What the fault is.
    remarks: list[str]
    program: Reproduction | None

    def obstacle(self, language: Language) -> str:
        if self.program is None:
            return "its stored case does not fail when it is run alone"
        if self.program.metric == "derivative" and not language.uses_protocol:
            return "only a pytest test can ask for derivatives"
        if needs_protocol(self.program) and not language.uses_protocol:
            return "only a pytest test can send a batch, or choose and watch the arguments"
        return ""


def _test_of(finding: Finding, subject: SubjectResult) -> _Test:
    part = next((part for part in finding.checks if part.reproduction), finding.lead)
    headline = wording.headline(finding, subject.precision, subject.functions)
    remarks = [f"[{finding.grade}] {headline}."]
    if part.diagnosis:
        remarks.append(f"Cause: {part.diagnosis.text}")
    remarks += (text for _, text in caveats(part))
    if part.cause:
        remarks.append(f"It follows from {part.cause}, and this tests the call that went wrong.")
    if finding.unanswered and part.worst:
        remarks.append("Seen: " + (part.minimal or part.worst).message.partition("\n")[0])
    if finding.hint:
        remarks.append("This is no fault. If it is meant, declare it and drop this test.")
    name = part.id + " (no answer)" * finding.unanswered
    return _Test(name, remarks, part.reproduction if part.recurs else None)


def _tests_of(subject: SubjectResult, check: CheckResult) -> list[_Test]:
    """One for each way in which it fails."""
    return [_test_of(Finding([part], part.max_error == NO_ANSWER), subject) for part in check.parts]


def _document(
    language: Language, subject: SubjectResult, source: str, tests: Sequence[_Test]
) -> str:
    names: Counter[str] = Counter()
    blocks, code = [], []
    for test in tests:
        lines = [line for remark in test.remarks for line in language.comment(remark)]
        if test.program is None or test.obstacle(language):
            lines += language.comment(f"No test for {test.name}: {test.obstacle(language)}.")
            blocks.append("\n".join(lines))
            continue
        try:
            body = Body(language, test.program).lines()
        except (LookupError, TypeError, ValueError, ZeroDivisionError) as error:
            raise RotcheckError(f"the stored reproduction of {test.name} is damaged") from error
        name = identifier(test.name)
        names[name] += 1
        again = f" {names[name]}" * (names[name] > 1)
        lines.append(
            language.test.format(name=identifier(name + again), title=title(test.name + again))
        )
        lines += [language.indent + line for line in body]
        blocks.append("\n".join(filter(None, [*lines, language.end_test])))
        code += body

    layout = ", ".join(f"{key} = {value}" for key, value in subject.conventions.items())
    about = f"Found by rotcheck in {wording.subject_name(subject)}. Numbers are in its own layout"
    heading = "\n".join(language.comment(f"{about}: {layout}." if layout else f"{about}."))
    precision = next((p for p in EPSILON if source.endswith(f":{p}")), subject.precision)
    return language.document(
        Origin(source, precision, subject.include_dirs, subject.python),
        next(iter(names)),
        language.helpers_for("\n".join(code)),
        language.gap.join([heading, *blocks]),
    )


def _language(kind: str) -> Language:
    if kind not in KINDS:
        raise unknown("kind of test", kind, KINDS)
    return KINDS[kind]


def default_kind(subject: SubjectResult) -> str:
    """The kind in the subject's own language. pytest can call any other."""
    return _KIND_OF.get(subject.language, "pytest")


def for_check(kind: str, subject: SubjectResult, check: CheckResult) -> str | None:
    """A whole file that tests one failing check; None if it cannot be written in this kind."""
    language = _language(kind)
    tests = [test for test in _tests_of(subject, check) if not test.obstacle(language)]
    return _document(language, subject, subject.source, tests) + "\n" if tests else None


def render(
    kind: str,
    chosen: Sequence[tuple[SubjectResult, Sequence[CheckResult]]],
    source: str | None = None,
    every_check: bool = False,
) -> str:
    """A file with a test for each finding, or for each of the chosen checks."""
    language = _language(kind)
    failing = [(subject, checks) for subject, checks in chosen if any(c.failed for c in checks)]
    if not failing:
        which = "none of the chosen checks" if every_check else "no check in these results"
        raise RotcheckError(f"{which} failed, so there is no test to print")
    if len(failing) > 1:
        names = wording.some([subject.source or subject.label for subject, _ in failing], 8)
        raise RotcheckError(f"a file of tests calls one subject; choose with --subject: {names}")

    ((subject, checks),) = failing
    if every_check:
        tests = [test for check in checks for test in _tests_of(subject, check)]
    else:
        found = findings(replace(subject, checks=list(checks)))
        tests = [_test_of(finding, subject) for finding in found]
    if all(test.obstacle(language) for test in tests):
        raise RotcheckError(f"there is no test for {tests[0].name}: {tests[0].obstacle(language)}")
    return _document(language, subject, source or subject.source, tests) + "\n"
