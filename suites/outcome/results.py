"""What a run yields. This is the results file, and every report is rendered from it.

Its parts are defined in check_result.py, witness.py and program.py, and can be imported from here.
"""

from typing import Literal

from msgspec import Struct

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import Precision
from rotcheck.contract.subject import Declaration
from rotcheck.suites.outcome.check_result import BROKEN as BROKEN
from rotcheck.suites.outcome.check_result import FIRST_HAND as FIRST_HAND
from rotcheck.suites.outcome.check_result import GRADES as GRADES
from rotcheck.suites.outcome.check_result import GROSS as GROSS
from rotcheck.suites.outcome.check_result import WRONG as WRONG
from rotcheck.suites.outcome.check_result import CheckResult as CheckResult
from rotcheck.suites.outcome.check_result import Diagnosis as Diagnosis
from rotcheck.suites.outcome.check_result import Grade as Grade
from rotcheck.suites.outcome.check_result import Guard as Guard
from rotcheck.suites.outcome.check_result import Hint as Hint
from rotcheck.suites.outcome.check_result import Location as Location
from rotcheck.suites.outcome.check_result import Panel as Panel
from rotcheck.suites.outcome.check_result import Status as Status
from rotcheck.suites.outcome.check_result import Trail as Trail
from rotcheck.suites.outcome.check_result import reaches as reaches
from rotcheck.suites.outcome.coverage import Reach
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.program import STATE as STATE
from rotcheck.suites.outcome.program import Argument as Argument
from rotcheck.suites.outcome.program import Reproduction as Reproduction
from rotcheck.suites.outcome.program import Snap as Snap
from rotcheck.suites.outcome.program import Step as Step
from rotcheck.suites.outcome.witness import NO_ANSWER as NO_ANSWER
from rotcheck.suites.outcome.witness import Exchange as Exchange
from rotcheck.suites.outcome.witness import Number as Number
from rotcheck.suites.outcome.witness import Slope as Slope
from rotcheck.suites.outcome.witness import Value as Value
from rotcheck.suites.outcome.witness import Witness as Witness
from rotcheck.suites.outcome.witness import exception_type as exception_type
from rotcheck.suites.outcome.witness import numbers as numbers

FORMAT = 1


class InvalidInput(Struct, kw_only=True, omit_defaults=True):
    """What an operation does with input that has no right answer. It fails nobody."""

    operation: str
    input: str
    behaviour: Literal["raises", "nan", "silent", "crashes"]
    detail: str = ""


class Timing(Struct, kw_only=True):
    """Seconds per case, measured inside the subject; None for a way that it cannot be called."""

    operation: str
    single: float | None
    batched: float | None


class Change(Struct, kw_only=True):
    """One difference from a baseline."""

    check: str
    kind: str
    # Whether it fails the gate.
    worse: bool
    text: str
    # For a worsening, the grade that it ends in.
    grade: Grade | None = None


class Gate(Struct, kw_only=True):
    baseline: str
    changes: list[Change]

    @property
    def passed(self) -> bool:
        return not any(change.worse for change in self.changes)


class SubjectResult(Struct, kw_only=True):
    """The results of all checks on one subject, and what that subject declared.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> adapter = rotcheck.Adapter("mine", "float32")
    >>> _ = adapter.operation(ref.identity)
    >>> subject = rotcheck.check(adapter, only="identity/*").subjects[0]
    >>> subject.name, subject.precision, subject.passed
    ('mine', 'float32', True)
    """

    name: str
    version: str
    precision: Precision
    # Unique within the results.
    label: str = ""
    # How it was named on the command line, and the -I directories; empty for an object.
    source: str = ""
    include_dirs: list[str] = []
    # The interpreter that --python named, and where the library was really loaded from.
    python: str = ""
    origin: str = ""
    # "Python", "C++", "Rust", "JavaScript", "recording", or empty when unknown.
    language: str = ""
    conventions: dict[str, str] = {}
    # Per operation, the settings that override the subject's own.
    operation_conventions: dict[str, dict[str, str]] = {}
    choices: list[Declaration] = []
    # The library's own names for what is bound, by the operation as check ids have it.
    functions: dict[str, str] = {}
    # The profile's tolerance for each tier.
    tiers: dict[str, float] = {}
    notes: list[str] = []
    gate: Gate | None = None
    invalid_input: list[InvalidInput] = []
    timings: list[Timing] = []
    # With --coverage, each function of the library that ran.
    coverage: list[Reach] = []
    # Why some findings were not looked for in the source.
    unlocated: str = ""
    # That of the run.
    fail_on: Grade = "convention"
    checks: list[CheckResult]

    @property
    def checked(self) -> list[CheckResult]:
        return [check for check in self.checks if check.status != "unsupported"]

    @property
    def passed(self) -> bool:
        """With a baseline, that nothing got worse; without, that something ran and none failed."""
        if self.gate is not None:
            return self.gate.passed
        failed = any(check.failed for check in self.checks)
        if failed and self.fail_on != "convention":
            failed = any(reaches(finding.grade, self.fail_on) for finding in findings(self))
        return bool(self.checked) and not failed


class Disagreement(Struct, kw_only=True, omit_defaults=True):
    """The widest gap between two subjects on one operation, given the same inputs."""

    operation: str
    subjects: tuple[str, str]
    distance: float
    region: str
    # The labels of those that the oracle finds out of tolerance on that input.
    off: list[str] = []
    inputs: dict[str, list[float]] = {}


class Results(Struct, kw_only=True):
    """Everything that a run found, and its options. The fields are those of the JSON report.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.identity)
    >>> results = rotcheck.check(adapter, only="identity/*", seed=7)
    >>> results.passed, results.seed, [subject.name for subject in results.subjects]
    (True, 7, ['mine'])
    """

    format: int = FORMAT
    rotcheck: str = ""
    command: str = ""
    profile: str = "spec"
    effort: str = "normal"
    cases: int | None = None
    seed: int = 0
    only: list[str] = []
    # The mildest grade of finding that fails a subject.
    fail_on: Grade = "convention"
    # (index from 1, count)
    shard: tuple[int, int] | None = None
    # False when the run was interrupted.
    complete: bool = True
    environment: dict[str, str] = {}
    # Subjects that a comparison could not include, and why.
    left_out: dict[str, str] = {}
    subjects: list[SubjectResult]
    disagreements: list[Disagreement] = []

    def __post_init__(self) -> None:
        for subject in self.subjects:
            subject.fail_on = self.fail_on

    @property
    def passed(self) -> bool:
        # A shard can be dealt no check that the subject supports.
        judged = [subject for subject in self.subjects if subject.checked or not self.shard]
        gated = all(subject.gate.passed for subject in self.subjects if subject.gate)
        return self.complete and bool(self.subjects) and gated and all(s.passed for s in judged)

    def require_checked(self) -> None:
        """A run that checked nothing must not pass for one that found nothing."""
        for subject in self.subjects:
            vanished = subject.gate is not None and not subject.gate.passed
            if not (subject.checked or vanished or self.shard):
                why = " ".join(subject.notes) or "It offers none of the selected operations."
                raise RotcheckError(f"nothing was checked for {subject.label}. {why}")
