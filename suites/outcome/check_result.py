"""The result of one check: how it fails, how badly, why, and where in the source."""

from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.precision import Precision
from rotcheck.suites.outcome.program import Reproduction
from rotcheck.suites.outcome.way import Way
from rotcheck.suites.outcome.witness import Witness, exception_type

# Errors of this size or more count as equally bad: the answer is simply wrong.
GROSS = 0.1
# An error above this, in radians or relative, is graded "wrong" and not "inaccurate".
WRONG = 0.01
# The properties that compare a single answer with the oracle's.
FIRST_HAND = ("accuracy", "computed")
# The kinds of failure that give a check the status "error" instead of "fail".
BROKEN = ("crash", "hang", "malformed")

Status: TypeAlias = Literal["pass", "fail", "error", "known", "deviation", "unsupported"]
Grade: TypeAlias = Literal["wrong", "inaccurate", "convention"]
# The most severe comes first.
GRADES: tuple[Grade, ...] = ("wrong", "inaccurate", "convention")


def reaches(grade: Grade | None, mildest: Grade) -> bool:
    """Tell whether `grade` is at least as severe as `mildest`."""
    return grade is not None and GRADES.index(grade) <= GRADES.index(mildest)


class Diagnosis(Struct, kw_only=True, omit_defaults=True):
    """The cause of a failure, confirmed by an experiment on the input that reports show."""

    # The name of the cause, as `rotcheck explain` takes it.
    kind: str
    # What the experiment showed, as a sentence for the reader.
    text: str
    # The adapter settings that would describe the behaviour.
    settings: dict[str, str] = {}
    # The part of the result that it concerns, such as "yaw".
    part: str = ""
    # How far from the singularity the failure ends, in radians, if it ends at a threshold.
    width: float | None = None


class Hint(Struct, kw_only=True, omit_defaults=True):
    """What to declare in the adapter. The failing inputs were seen to pass with it."""

    # The operations to declare it for, by the subject's own names for them.
    operations: list[str]
    # The choice to declare, such as "unit_input".
    choice: str = ""
    # For the choice "input_range": the lowest and highest angle, unless they are the usual ones.
    bounds: tuple[float, float] | None = None
    # The conventions to declare, such as {"quat_order": "xyzw"}.
    settings: dict[str, str] = {}


class Guard(Struct, kw_only=True, omit_defaults=True):
    """The condition that leads into a branch: an `if`, or the line that computes a mask."""

    line: int
    # The source text of the condition.
    excerpt: str
    # The named constants in the condition, each with its value as the source writes it.
    constants: dict[str, str] = {}


class Location(Struct, kw_only=True, omit_defaults=True):
    """A place in the subject's source."""

    # The path, relative to the run's working directory if the file is inside that.
    file: str
    # The line number, if more than the function is known.
    line: int | None = None
    function: str = ""
    # The source text of the line.
    excerpt: str = ""
    # Why this place is named. "branch": only failing inputs run it. "origin": the NaN or the
    # exception arises there. "function": the adapter calls it.
    evidence: str
    # The first and the last line of the branch or function.
    span: tuple[int, int]
    # For an origin: the file and line of each library call that led there, innermost first.
    callers: list[tuple[str, int]] = []
    # For a branch: the earlier lines of its function whose results only this branch uses.
    fed_by: list[int] = []
    # For a branch: the condition that leads into it.
    guard: Guard | None = None


class Trail(Struct, kw_only=True, omit_defaults=True):
    """The code that one failing input runs. Each place is written as "FILE:LINE"."""

    # The first line of the function that does the work when the adapter calls the library.
    entry: str = ""
    # The first line of each library function that the input runs and that does arithmetic.
    functions: list[str] = []
    # The statements that this input runs and that no ordinary passing input does.
    lines: list[str] = []


class Panel(Struct, kw_only=True, omit_defaults=True):
    """A check's results on its fixed inputs, for the gate. See suites/gate/panel.py."""

    # The number of fixed inputs that was requested.
    size: int = 0
    # A float32 for each input: its error if it fails, or else 0. If the check passes only thanks to
    # an allowance, it holds the errors that exceed the tolerance.
    errors: bytes = b""
    # For a failing check, a float32 for each input: its largest error when it is nudged by an ulp.
    ceilings: bytes = b""
    # A byte for each input: whether it fails in the same way after every nudge. If the check passes
    # thanks to an allowance: whether its error stays the same.
    steady: bytes = b""
    # The ways of failing that depend on rounding, since nudges make them come and go. Each has its
    # largest error.
    luck: dict[str, float] = {}
    # The ways of failing in which most of the worst failures depend on rounding.
    unsteady: list[str] = []
    # The largest error of a nudged input that passes.
    noise: float = 0.0
    exceptions: list[str] = []
    # Under the choice "long_path": the largest failing error if both arcs count as right. None if
    # no failing input would gain from that.
    either_arc: float | None = None
    # The number of inputs that were skipped because their batch kept raising exceptions.
    untried: int = 0
    # For an any-length check, by kind of failure: the id of a check that the same call fails too.
    causes: dict[str, str] = {}
    # For each undeclared choice that explains some failures: how those inputs fail without it.
    without: dict[str, "Panel"] = {}
    # Only for a panel in `without`: the kinds of failure, such as "off" and "nan".
    kinds: list[str] = []
    # Whether the exceptions are raised on purpose, to refuse the input.
    refuses: bool = False
    # Whether the operation raises for ordinary input too.
    raises_anywhere: bool = False
    # For operations that follow other conventions than they declare: each set of conventions that
    # fits their answers, with the error that remains under it (0 if that cannot be measured).
    readings: list[tuple[dict[str, str], float]] = []


class CheckResult(Struct, kw_only=True, omit_defaults=True):
    """The result of one check, which tests one property of an operation on one region of inputs.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.identity)
    >>> check = rotcheck.check(adapter, only="identity/accuracy/*").subjects[0].checks[0]
    >>> check.id, check.status, check.max_error
    ('identity/accuracy/general', 'pass', 0.0)
    """

    # "operation/property/region". If several functions serve the operation, the later ones have
    # "operation@function" as the first part.
    id: str
    status: Status
    # The number of inputs that were judged.
    cases: int
    # The error of `worst`, if any was measured. Inputs that were not tried may be worse still.
    max_error: float | None
    # The largest error that passes.
    tolerance: float
    # The input with the largest error. If any input fails, it is a failing one.
    worst: Witness | None
    # The simplest failing input, which is the one that reports show.
    minimal: Witness | None
    # The cause of the failure, if one was confirmed.
    diagnosis: Diagnosis | None
    # The class of tolerance that applies, such as "standard" or "accumulated".
    tier: str = ""
    # The precision of this check's inputs and tolerance, if it differs from the subject's.
    precision: Precision | None = None
    # How the error is measured.
    metric: str = ""
    # Why the status is "deviation", "known" or "unsupported".
    reason: str = ""
    # Why the tolerance is not the profile's.
    tolerance_reason: str = ""
    # The choices that would make the failing inputs pass, if the adapter declared them.
    choices: list[str] = []
    # The number of inputs that failed.
    failures: int = 0
    # The number of randomly drawn inputs, or of a recording's rows.
    swept: int = 0
    # The fraction of the `swept` inputs that failed.
    share: float = 0.0
    # An input that gave NaN or raised, when `worst` shows a wrong answer instead.
    unanswered: Witness | None = None
    # If this check fails because an operation that it calls is wrong: the id of that operation's
    # accuracy check.
    cause: str = ""
    # Whether the call behind `cause` was wrong, and not merely inaccurate.
    gross_cause: bool = False
    # The singularity that the check's region is at or near, such as gimbal lock.
    singularity: str = ""
    # Pairs of (distance from the singularity, worst error), in bins a quarter of a decade wide.
    curve: list[tuple[float, float]] = []
    # The distances from the singularity at which the error jumps.
    thresholds: list[float] = []
    # The failure as a small program, from which a regression test is written.
    reproduction: Reproduction | None = None
    # A program that reproduces `unanswered`. In an accuracy check, that is a separate finding.
    unanswered_reproduction: Reproduction | None = None
    # The first failing lines of a recording.
    lines: list[int] = []
    # How the check fails: "off" (a wrong answer), "changed" (it writes to an argument), "nan",
    # "raised", "crash", "hang", "malformed" (an unusable result) or "convention".
    kind: str = ""
    # For an undeclared convention: what to declare.
    hint: Hint | None = None
    # One more result for each other way in which this check fails.
    others: list["CheckResult"] = []
    # False for an item of `others` whose `failures` and `share` are those of the whole check.
    counted_apart: bool = True
    # False if the failing input passes when it is sent alone, or to a fresh process.
    recurs: bool = True
    # The undeclared conventions that were assumed, if the failure remains even under those.
    read_as: dict[str, str] = {}
    # True if this way of failing is no worse than in the baseline, while another one is worse.
    held: bool = False
    # The place in the source that is to blame for the failure of `minimal`.
    location: Location | None = None
    # Why there is no location, or no line in it.
    unlocated: str = ""
    # The code that `minimal` runs.
    trail: Trail | None = None
    # The singularity that the failure of `minimal` is confined to. It is empty if the failure is
    # not confined to one, and has no value if that was not tested.
    near: str | None = None
    # The estimated fraction of all random valid inputs that are in this region and fail this way.
    frequency: float | None = None
    # Whether a round angle, an axis-aligned vector or the library's own output fails this way.
    everyday: bool | None = None
    # Measurements for the gate, which removes them before the results are stored.
    panel: Panel | None = None

    @property
    def binding(self) -> str:
        """The first part of the id, such as "slerp" or "slerp@glm::mix"."""
        return CheckId.parse(self.id).binding

    @property
    def operation(self) -> str:
        return CheckId.parse(self.id).operation

    @property
    def first_hand(self) -> bool:
        return self.property_name in FIRST_HAND

    @property
    def judges_one_answer(self) -> bool:
        """Whether it compares one call with the oracle, so that a failure names one function."""
        return self.first_hand or self.property_name == "any-length"

    @property
    def parts(self) -> list["CheckResult"]:
        """The check split into one result for each way in which it fails. Empty if it passes."""
        if not self.failed:
            return []
        own = replace(self, others=[], unanswered=None, unanswered_reproduction=None)
        apart = [other for other in self.others if other.counted_apart and not other.read_as]
        own.failures -= sum(other.failures for other in apart)
        own.share = max(own.share - sum(other.share for other in apart), 0)
        if self.status != "known":
            return [replace(p, status="known") if p.held else p for p in (own, *self.others)]
        return [own, *(replace(o, status="known", reason=self.reason) for o in self.others)]

    @property
    def way(self) -> Way:
        """How it fails, leaving aside `others`. All types of exception count as one way."""
        place = (self.singularity or self.region) if self.read_as else ""
        if hint := self.hint:
            settings = tuple(sorted(hint.settings.items()))
            return Way("convention", hint.choice, settings, remains_at=place)
        return Way(self.kind, remains_at=place)

    @property
    def ways(self) -> dict[Way, list["CheckResult"]]:
        """Its `parts` grouped by their way of failing, with the largest error first."""
        ways: dict[Way, list[CheckResult]] = {}
        for part in sorted(self.parts, key=lambda part: -(part.max_error or 0)):
            ways.setdefault(part.way, []).append(part)
        return ways

    @property
    def exception(self) -> str:
        """The type of the exception that `worst` raised, if the subject reports it."""
        return exception_type(self.worst.message) if self.worst else ""

    @property
    def grade(self) -> Grade | None:
        """The most severe grade among the ways in which it fails."""
        return min(map(_grade, self.parts), key=GRADES.index, default=None)

    @property
    def property_name(self) -> str:
        """The middle part of the id, such as "accuracy"."""
        return CheckId.parse(self.id).property

    # Its name in earlier releases.
    aspect = property_name

    @property
    def region(self) -> str:
        return CheckId.parse(self.id).region

    @property
    def failed(self) -> bool:
        """Whether it found a fault, known or new."""
        return self.status in ("fail", "error", "known")


def _grade(part: CheckResult) -> Grade:
    if part.hint:
        return "convention"
    # A bad axis hardly matters for a tiny rotation. The accuracy check measures how much it does.
    slight = (part.max_error or 0) <= WRONG or part.property_name == "unit-axis"
    return "inaccurate" if part.kind == "off" and slight else "wrong"
