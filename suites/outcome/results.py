"""The results of a run. They are saved as the JSON file, and every report is rendered from them.

Their parts are defined in check_result.py, witness.py and program.py, and can be imported from
here.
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
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.patch import Patch
from rotcheck.suites.outcome.program import STATE as STATE
from rotcheck.suites.outcome.program import Argument as Argument
from rotcheck.suites.outcome.program import Reproduction as Reproduction
from rotcheck.suites.outcome.program import Snap as Snap
from rotcheck.suites.outcome.program import Step as Step
from rotcheck.suites.outcome.scan import Scan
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
    """What an operation does with input that has no right answer. This never fails a run."""

    operation: str
    # What is wrong with the input, such as "zero scale".
    input: str
    # What the operation does with it. "silent" means that it returns ordinary numbers.
    behaviour: Literal["raises", "nan", "silent", "crashes"]
    detail: str = ""


class Timing(Struct, kw_only=True):
    """How long an operation takes for one input, measured inside the subject."""

    operation: str
    # Seconds for each input when it is called with one at a time, if it can be.
    single: float | None
    # Seconds for each input when it is called with a batch, if it can be.
    batched: float | None


class Change(Struct, kw_only=True):
    """One difference from a baseline."""

    # The id of the check that changed.
    check: str
    # How it changed, such as "new-failure", "grew" or "fixed".
    kind: str
    # Whether it fails the gate.
    worse: bool
    # The change in words.
    text: str
    # If the check got worse: the grade that it has now.
    grade: Grade | None = None


class Gate(Struct, kw_only=True):
    """The comparison of a subject with its baseline."""

    # The path of the baseline file.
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
    # The subject's name within these results, which is unique.
    label: str = ""
    # How it was named on the command line. Empty for an Adapter object.
    source: str = ""
    # The folders that were given with -I.
    include_dirs: list[str] = []
    # The interpreter that --python named.
    python: str = ""
    # The file or folder from which the library was really loaded.
    origin: str = ""
    # "Python", "C++", "Rust", "JavaScript", "recording", or empty when unknown.
    language: str = ""
    # The conventions that the adapter declares.
    conventions: dict[str, str] = {}
    # For each operation, the conventions that override the subject's own.
    operation_conventions: dict[str, dict[str, str]] = {}
    # The documented behaviour that the adapter declares.
    choices: list[Declaration] = []
    # The library's own name for each function, by the first part of its checks' ids.
    functions: dict[str, str] = {}
    # The profile's tolerance for each tier.
    tiers: dict[str, float] = {}
    # Remarks for the reader.
    notes: list[str] = []
    # What changed since the baseline, if one was given.
    gate: Gate | None = None
    invalid_input: list[InvalidInput] = []
    timings: list[Timing] = []
    # With --coverage, each function of the library that ran.
    coverage: list[Reach] = []
    # Why some findings were not looked for in the source.
    unlocated: str = ""
    # The mildest grade of finding that fails the subject, copied from the run.
    fail_on: Grade = "convention"
    # What `rotcheck scan` identified, if the subject's adapter came from it.
    scan: Scan | None = None
    # The patches that `rotcheck fix` has verified.
    patches: list[Patch] = []
    checks: list[CheckResult]

    def patch_for(self, finding: Finding) -> Patch | None:
        """The patch that removes a finding, or makes it smaller."""
        lead = finding.lead
        return next((patch for patch in self.patches if patch.effect_on(lead.id, lead.kind)), None)

    @property
    def checked(self) -> list[CheckResult]:
        return [check for check in self.checks if check.status != "unsupported"]

    @property
    def passed(self) -> bool:
        """With a baseline: nothing got worse. Without one: something ran, and nothing failed."""
        if self.gate is not None:
            return self.gate.passed
        failed = any(check.failed for check in self.checks)
        if failed and self.fail_on != "convention":
            failed = any(reaches(finding.grade, self.fail_on) for finding in findings(self))
        return bool(self.checked) and not failed


class Disagreement(Struct, kw_only=True, omit_defaults=True):
    """The widest gap between two subjects on one operation, given the same inputs."""

    operation: str
    # The labels of the two subjects.
    subjects: tuple[str, str]
    # The largest distance between their answers.
    distance: float
    # The region of the input at which they are furthest apart.
    region: str
    # The labels of the subjects whose answer to that input is out of tolerance.
    off: list[str] = []
    # That input, by argument name.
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

    # The version of this file format.
    format: int = FORMAT
    # The version of rotcheck that wrote the file.
    rotcheck: str = ""
    # The command line of the run.
    command: str = ""
    profile: str = "spec"
    effort: str = "normal"
    # The value of --cases, if it was given.
    cases: int | None = None
    seed: int = 0
    # The globs that were given with --only.
    only: list[str] = []
    # The mildest grade of finding that fails a subject.
    fail_on: Grade = "convention"
    # With --shard: the shard's index, counted from 1, and the number of shards.
    shard: tuple[int, int] | None = None
    # False when the run was interrupted.
    complete: bool = True
    # The platform, the versions of some packages, and the oracle's number type.
    environment: dict[str, str] = {}
    # Subjects that a comparison could not include, and why.
    left_out: dict[str, str] = {}
    subjects: list[SubjectResult]
    # For `compare`: the widest gap between each pair of subjects on each operation.
    disagreements: list[Disagreement] = []

    def __post_init__(self) -> None:
        for subject in self.subjects:
            subject.fail_on = self.fail_on

    @property
    def passed(self) -> bool:
        # A shard may happen to get no check that the subject supports.
        judged = [subject for subject in self.subjects if subject.checked or not self.shard]
        gated = all(subject.gate.passed for subject in self.subjects if subject.gate)
        return self.complete and bool(self.subjects) and gated and all(s.passed for s in judged)

    def require_checked(self) -> None:
        """Raise RotcheckError if nothing was checked, so that an empty run cannot pass."""
        for subject in self.subjects:
            vanished = subject.gate is not None and not subject.gate.passed
            if not (subject.checked or vanished or self.shard):
                why = " ".join(subject.notes) or "It offers none of the selected operations."
                raise RotcheckError(f"nothing was checked for {subject.label}. {why}")
