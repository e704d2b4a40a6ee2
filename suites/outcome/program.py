"""A failure as a small program, from which a regression test is written in any language."""

from msgspec import Struct

# As an argument's `source`, this means the state of the reproduction's loop.
STATE = -1


class Argument(Struct, kw_only=True, omit_defaults=True):
    """One argument of a call: literal numbers, or a slice of an earlier step's result."""

    # The numbers, if they are literal.
    values: list[float] = []
    # The index of the step whose result is used. -1 means the state of the loop.
    source: int | None = None
    # The index of the first number to take from that result.
    start: int = 0
    # How many numbers to take from that result.
    count: int = 0
    # What to multiply them by, when the two operations differ in a sign or a unit.
    factor: float = 1.0


class Snap(Struct):
    """Extra tolerance for a result whose pitch was snapped to gimbal lock."""

    # The index of the step that returns the Euler angles.
    step: int
    # The index of the pitch in that step's result.
    position: int
    # The pitch at gimbal lock.
    pole: float
    # The pitch counts as snapped if it is within this distance of `pole`.
    blur: float
    # How much the tolerance then grows.
    extra: float


class Step(Struct, kw_only=True, omit_defaults=True):
    """One call, in the subject's own names and layout. Its arguments are joined into a flat row."""

    operation: str
    arguments: list[Argument]
    # The inputs that go before this one in the same batch.
    preceded_by: list[list[float]] = []
    # How the arguments are passed, such as "read-only", if not in the usual way.
    manner: str = ""
    # The function's settings `form` and `matrix_size`, if they are not the defaults.
    form: dict[str, str] = {}


class Reproduction(Struct, kw_only=True, omit_defaults=True):
    """A failure as a small program with one assertion, in the subject's own layout.

    The result of step `subject` must be finite, and within `tolerance` of `expected` or of the
    result of step `against`. `metric` is one of suites.oracle.metrics.Metric.
    """

    # The calls to make, in order.
    steps: list[Step]
    # How the error of the result is measured.
    metric: str
    # The index of the step whose result is judged.
    subject: int
    tolerance: float
    # The right result.
    expected: list[float] = []
    # The index of the step that gives the right result, in place of `expected`.
    against: int | None = None
    # A second right result, for when the two arcs are equally long.
    also_right: list[float] = []
    # Extra tolerance that applies if the pitch was snapped to gimbal lock.
    snap: Snap | None = None
    # How often the steps run in a loop, if they do. The last step's result is the next state.
    repeat: int = 0
    # The state with which the loop starts.
    state: list[float] = []
    # For the metric "range": the lower bound of each number.
    low: list[float] = []
    # For the metric "range": the upper bound of each number. For "length": the first item bounds
    # the length of the result, or of its numbers at `order`.
    high: list[float] = []
    # For the metric "euler": (axis from 0 to 2, index of its angle) for each factor of the product,
    # from left to right.
    turns: list[tuple[int, int]] = []
    # Radians per unit of angle in the result and in `expected`.
    unit: float = 1.0
    # For poses and twists: the length that the error of the translation is relative to.
    extent: float = 1.0
    # Where each number of the canonical result is in the subject's result. For the metric
    # "alignment", that quaternion must rotate expected[0:3] onto expected[3:6] about an axis at
    # right angles to both. For "view", `expected` holds the canonical forward and up.
    order: list[int] = []
    # Number i of the canonical result is signs[i] times the subject's number at order[i]. For the
    # metric "euler", it holds the sign of each stored angle, if any is negated.
    signs: list[float] = []
    # For a result that holds a matrix, rotation vector or MRP in place of a quaternion: where each
    # canonical number is. A test converts the result to quaternions first, and the other fields
    # describe those.
    form_order: list[int] = []
    # The sign of each number in `form_order`.
    form_signs: list[float] = []
    # For a derivative: the direction in which the input moves.
    along: list[float] = []
    # For a derivative: the right results, each with its derivative in the direction `along`. The
    # one nearest to the subject's result applies.
    branches: list[tuple[list[float], list[float]]] = []
