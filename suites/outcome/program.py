"""A failure as a small program, from which a regression test is written in any language."""

from msgspec import Struct

# As the source of an argument: the state of a reproduction's loop.
STATE = -1


class Argument(Struct, kw_only=True, omit_defaults=True):
    """Literal `values`, or `count` numbers from `start` in the result of step `source`."""

    values: list[float] = []
    source: int | None = None
    start: int = 0
    count: int = 0
    # Where the two operations differ in a sign or a unit.
    factor: float = 1.0


class Snap(Struct):
    """The tolerance grows by `extra` if a number in a step's result is within `blur` of `pole`."""

    step: int
    position: int
    pole: float
    blur: float
    extra: float


class Step(Struct, kw_only=True, omit_defaults=True):
    """One call in the subject's own names and layout; its arguments join into one flat row."""

    operation: str
    arguments: list[Argument]
    # Rows that go before this one in the same batch.
    preceded_by: list[list[float]] = []
    # As Exchange.manner.
    manner: str = ""
    # The binding's settings `form` and `matrix_size`, where they are not the usual ones.
    form: dict[str, str] = {}


class Reproduction(Struct, kw_only=True, omit_defaults=True):
    """A failure as a small program, in the subject's own layout, with one assertion.

    The result of step `subject` must be finite and within `tolerance` of `expected`, or of the
    result of step `against`, by `metric`, one of suites.oracle.metrics.Metric.
    """

    steps: list[Step]
    metric: str
    subject: int
    tolerance: float
    expected: list[float] = []
    against: int | None = None
    # A second right answer, where two arcs are equally long.
    also_right: list[float] = []
    snap: Snap | None = None
    # With repeat > 0 the steps run that often; the last one's result becomes the next state.
    repeat: int = 0
    state: list[float] = []
    # range: the bounds of each number. length: high[0] bounds the length of the result, or of
    # its numbers at `order`.
    low: list[float] = []
    high: list[float] = []
    # euler: (axis 0-2, position of its angle) for each factor of the product, left to right.
    # `signs` then has the sign of each stored angle, if any is negated.
    turns: list[tuple[int, int]] = []
    # Radians per unit of angle in the result and in `expected`.
    unit: float = 1.0
    # pose and twist: the length that the error of the translation is relative to.
    extent: float = 1.0
    # alignment: the result, read with these positions of (w, x, y, z), must turn the direction
    # expected[0:3] onto expected[3:6] about an axis at right angles to them.
    order: list[int] = []
    # view, decomposition, logarithm: number i of the canonical form is signs[i] times the one at
    # order[i]. For a view, `expected` is the canonical view and up.
    signs: list[float] = []
    # For results in another form: `order` and `signs` of the subject's own numbers. A test first
    # reads them as the canonical results on quaternions, which all the fields above then describe.
    form_order: list[int] = []
    form_signs: list[float] = []
    # derivative: a direction, and right results with their derivatives along it. The one that is
    # nearest to the subject's result applies.
    along: list[float] = []
    branches: list[tuple[list[float], list[float]]] = []
