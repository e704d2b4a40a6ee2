"""The result of one check: how it fails, how gravely, why, and where in the source."""

from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.precision import Precision
from rotcheck.suites.outcome.program import Reproduction
from rotcheck.suites.outcome.way import Way
from rotcheck.suites.outcome.witness import Witness, exception_type

# From this error on an answer is simply wrong, and its size says nothing more.
GROSS = 0.1
# Beyond this, in radians or as a share, an answer is wrong and not merely inaccurate.
WRONG = 0.01
# The properties that hold one answer against the oracle.
FIRST_HAND = ("accuracy", "computed")
# The ways of failing that are an error, not a failure.
BROKEN = ("crash", "hang", "malformed")

Status: TypeAlias = Literal["pass", "fail", "error", "known", "deviation", "unsupported"]
Grade: TypeAlias = Literal["wrong", "inaccurate", "convention"]
# Gravest first.
GRADES: tuple[Grade, ...] = ("wrong", "inaccurate", "convention")


def reaches(grade: Grade | None, mildest: Grade) -> bool:
    return grade is not None and GRADES.index(grade) <= GRADES.index(mildest)


class Diagnosis(Struct, kw_only=True, omit_defaults=True):
    """A cause whose experiment succeeded on the case that is shown."""

    kind: str
    text: str
    # The adapter settings that would describe the behaviour.
    settings: dict[str, str] = {}
    # The part of the result that it concerns, such as "yaw".
    part: str = ""
    # The width of a band, in radians.
    width: float | None = None


class Hint(Struct, kw_only=True, omit_defaults=True):
    """What an adapter could declare, under which the failing cases were seen to pass."""

    # The bindings that it is for, by the subject's own names for them.
    operations: list[str]
    # A choice, with its bounds if it is "input_range" and they are not the principal ones.
    choice: str = ""
    bounds: tuple[float, float] | None = None
    # Or the conventions that must change.
    settings: dict[str, str] = {}


class Guard(Struct, kw_only=True, omit_defaults=True):
    """The condition that leads into a branch: an `if`, or the line that works out a mask."""

    line: int
    excerpt: str
    # The named constants in it, each with its value as the source writes it.
    constants: dict[str, str] = {}


class Location(Struct, kw_only=True, omit_defaults=True):
    """A place in the subject's source."""

    # Relative to the working directory of the run, if it lies within that.
    file: str
    # None where only the function is known.
    line: int | None = None
    function: str = ""
    excerpt: str = ""
    # "branch": only failing cases run it. "origin": NaN or the exception arises there.
    # "function": the adapter calls it.
    evidence: str
    # The first and the last line of that branch or function.
    span: tuple[int, int]
    # For an origin, the file and line of each call in the library that led there, innermost first.
    callers: list[tuple[str, int]] = []
    # For a branch, the earlier lines of its function whose results only it uses.
    fed_by: list[int] = []
    guard: Guard | None = None


class Trail(Struct, kw_only=True, omit_defaults=True):
    """The code that one failing case runs. Every place in it is written "FILE:LINE"."""

    # The first line of the function that does the work when the adapter calls the library.
    entry: str = ""
    # The first line of each function of the library that it runs and that does arithmetic.
    functions: list[str] = []
    # The statements that it runs and that no ordinary passing case does.
    lines: list[str] = []


class Panel(Struct, kw_only=True, omit_defaults=True):
    """How a check's fixed cases fared, for the gate. See suites/gate/panel.py."""

    # The number of cases that was asked for.
    size: int = 0
    # A float32 for each case: its error if it fails, or 0. In a check that passes by an allowance,
    # its error if that exceeds the tolerance.
    errors: bytes = b""
    # A float32 for each case of a failing check: its largest error under moves of an ulp.
    ceilings: bytes = b""
    # A byte for each case: whether it fails alike under every move. In a check that passes by an
    # allowance, whether it keeps its error.
    steady: bytes = b""
    # The ways of failing that come and go under those moves, each with its largest error.
    luck: dict[str, float] = {}
    # The ways in which most of the worst failures do so.
    unsteady: list[str] = []
    # The largest error of a moved case that passes.
    noise: float = 0.0
    exceptions: list[str] = []
    # Under long_path, the largest failing error if both arcs count as right. None where that
    # would spare no case.
    either_arc: float | None = None
    # The number of cases that a batch which kept raising left untried.
    untried: int = 0
    # For an any-length check, by kind of failure: the check that one of its calls fails too.
    causes: dict[str, str] = {}
    # By undeclared choice: how the cases that it explains fail, if it is not taken as declared.
    without: dict[str, "Panel"] = {}
    # In such a panel, the kinds of failure, such as "off" and "nan".
    kinds: list[str] = []
    # Whether its exceptions are raised on purpose, and whether ordinary input meets one too.
    refuses: bool = False
    raises_anywhere: bool = False
    # For each operation that follows other conventions than it declares, all that fit its answers.
    # Each comes with the error that it leaves unexplained, where the check can measure that.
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

    id: str
    status: Status
    cases: int
    # The error of `worst`, which is a failing case if there is one. A lower bound on the truth.
    max_error: float | None
    tolerance: float
    worst: Witness | None
    minimal: Witness | None
    diagnosis: Diagnosis | None
    tier: str = ""
    # That of its inputs and its tolerance, where it is not the subject's.
    precision: Precision | None = None
    metric: str = ""
    # For a deviation, a known failure or an unsupported check: why.
    reason: str = ""
    # Why the tolerance is not the profile's.
    tolerance_reason: str = ""
    # The choices under which the failing cases pass.
    choices: list[str] = []
    failures: int = 0
    # The sweep's cases, or a recording's rows, and the share of them that failed.
    swept: int = 0
    share: float = 0.0
    # A case that gave NaN or raised, when `worst` shows a wrong answer instead.
    unanswered: Witness | None = None
    # The id of the accuracy check whose operation went wrong inside this one.
    cause: str = ""
    # Whether that call was wrong, and not merely inaccurate.
    gross_cause: bool = False
    singularity: str = ""
    # (distance from the singular set, worst error) in bins a quarter of a decade wide.
    curve: list[tuple[float, float]] = []
    # Distances from the singular set at which the subject's error jumps.
    thresholds: list[float] = []
    reproduction: Reproduction | None = None
    # Of `unanswered`, which in an accuracy check is a finding of its own.
    unanswered_reproduction: Reproduction | None = None
    # The first failing lines of a recording.
    lines: list[int] = []
    # How the cases above fail: "off" (a wrong answer), "changed" (an argument), "nan", "raised",
    # "crash", "hang", "malformed" or "convention".
    kind: str = ""
    hint: Hint | None = None
    # Cases that fail in other ways, each way as a result of its own.
    others: list["CheckResult"] = []
    # False for one of those whose `failures` and `share` are known only for the whole check.
    counted_apart: bool = True
    # False if the case passes alone, or in a fresh process.
    recurs: bool = True
    # For a part that was judged under conventions which the adapter has yet to declare.
    read_as: dict[str, str] = {}
    # This way of failing is no worse than in the baseline, though another of the same check is.
    held: bool = False
    # These four describe the case that reports show, which is `minimal`.
    location: Location | None = None
    # Why there is no location, or no line in it.
    unlocated: str = ""
    trail: Trail | None = None
    # The singular set that the failure is confined to. Empty if it is to none, None if untested.
    near: str | None = None
    # The estimated share of all random valid inputs that lie in this region and fail in this way.
    frequency: float | None = None
    # Whether a round angle, an axis or the library's own output fails in this way.
    everyday: bool | None = None
    # Only on its way from a run to the gate.
    panel: Panel | None = None

    @property
    def binding(self) -> str:
        """The operation, and for a further binding its function: "slerp@glm::mix"."""
        return CheckId.parse(self.id).binding

    @property
    def operation(self) -> str:
        return CheckId.parse(self.id).operation

    @property
    def first_hand(self) -> bool:
        return self.property_name in FIRST_HAND

    @property
    def judges_one_answer(self) -> bool:
        """Whether it holds a single call against the oracle, so that a failure names a fault."""
        return self.first_hand or self.property_name == "any-length"

    @property
    def parts(self) -> list["CheckResult"]:
        """One result for each way in which it fails."""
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
        """How its own cases fail, whichever exception they raise."""
        place = (self.singularity or self.region) if self.read_as else ""
        if hint := self.hint:
            settings = tuple(sorted(hint.settings.items()))
            return Way("convention", hint.choice, settings, remains_at=place)
        return Way(self.kind, remains_at=place)

    @property
    def ways(self) -> dict[Way, list["CheckResult"]]:
        """Its parts by way of failing, the worst of each first."""
        ways: dict[Way, list[CheckResult]] = {}
        for part in sorted(self.parts, key=lambda part: -(part.max_error or 0)):
            ways.setdefault(part.way, []).append(part)
        return ways

    @property
    def exception(self) -> str:
        """The type of what its worst case raised, if the subject names one."""
        return exception_type(self.worst.message) if self.worst else ""

    @property
    def grade(self) -> Grade | None:
        """That of the gravest way in which it fails."""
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
    # The effect of a tiny turn's axis is for the accuracy check to measure.
    slight = (part.max_error or 0) <= WRONG or part.property_name == "unit-axis"
    return "inaccurate" if part.kind == "off" and slight else "wrong"
