"""Failures that depend on how a function is called, and not on the numbers that it gets."""

from rotcheck.contract.manners import ARRAYS, INTEGERS, LISTS, OUTPUT_IS
from rotcheck.contract.subject import BATCH_SIZES
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.cause import Found, cause

_RIGHT_NORMALIZE = """
        def normalize(q):
            return q / np.linalg.norm(q, axis=-1, keepdims=True)"""


def _sizes(sizes: list[int]) -> str:
    *others, last = map(str, sizes)
    return f"{', '.join(others)} and {last}" if others else last


def _by_batch_size(case: Case) -> dict[str, list[int]]:
    """Return the batch sizes at which the input comes out "right", "wrong" and "lost"."""
    outcomes: dict[str, list[int]] = {}
    for size in (1, *BATCH_SIZES):
        trial = case.in_batch_of(size)
        outcome = "wrong" if trial.wrong[0] else "right" if trial.answered[0] else "lost"
        outcomes.setdefault(outcome, []).append(size)
    return outcomes


def _manner_to_blame(case: Case) -> str:
    """The way in which the arguments were handed over, if the case passes in the usual way."""
    return "" if case.in_batch_of(1).failing[0] else case.trial.check.property.manner


@cause(
    "convention",
    "The function follows another convention than is expected of it.",
    why="""Libraries differ in the order of a quaternion's components, in row or column vectors, in
        the order of Euler angles and more. If the whole library follows that convention, declare
        it in the adapter. If only this function does, it contradicts the others, which is
        usually a bug. In the example, the rest of the library stores (w, x, y, z).""",
    test="The result is right when the input and the result are read by that convention.",
    wrong="""
        def conjugate(q):
            x, y, z, w = q
            return [-x, -y, -z, w]""",
    right="""
        def conjugate(q):
            w, x, y, z = q
            return [w, -x, -y, -z]""",
    ways=("off", "law", "derivative off"),
)
def convention(case: Case) -> Found | None:
    return Found(case.misread.text) if case.misread else None


@cause(
    "batch-size",
    "An input gets the right answer alone, but fails as part of a batch.",
    why="""An array is summed over the wrong axis, or an array of shape (n,) is broadcast against
        one of shape (n, 3). That works for a single input, raises for most batch sizes, and is
        silently wrong when n happens to be 3 or 4. Pass the axis explicitly, and keep that
        dimension with keepdims=True or q[:, :1].""",
    test="The same input is passed alone, and in batches of 2, 3, 4 and 9.",
    wrong="""
        def normalize(q):
            return q / np.linalg.norm(q, axis=-1)""",
    right=_RIGHT_NORMALIZE,
    ways=("batch",),
    batched=True,
)
def batch_size(case: Case) -> Found | None:
    outcomes = _by_batch_size(case)
    if 1 not in outcomes.get("right", ()) or len(outcomes) == 1:
        return None
    phrases = {"right": "right", "wrong": "silently wrong", "lost": "without an answer"}
    parts = (f"{phrases[key]} for {_sizes(outcomes[key])}" for key in phrases if key in outcomes)
    return Found(f"It depends on the number of cases in the batch: {'; '.join(parts)}.")


@cause(
    "changed-argument",
    "It writes to the caller's argument.",
    why="""Operators such as /= and *= change an array in place, and np.asarray does not copy. The
        caller's quaternion is then different after the call. Assign to a new name, or copy first.
        If that is documented, declare the choice "in_place" or "normalizes_in_place".""",
    test="The arguments are compared before and after the call.",
    wrong="""
        def normalize(q):
            q /= np.linalg.norm(q)
            return q""",
    right=_RIGHT_NORMALIZE,
    ways=("changed",),
)
def changed_argument(case: Case) -> Found | None:
    text = "It writes to its argument, so the caller's value is different after the call"
    if case.examiner.batch is None:
        return Found(f"{text}.")
    sizes = _by_batch_size(case).get("wrong")
    return Found(f"{text}, in batches of {_sizes(sizes)}.") if sizes else None


@cause(
    "array-layout",
    "It fails for arrays that are read-only or not contiguous in memory.",
    why="""Compiled code that takes a raw buffer often needs write access, or ignores strides.
        Slices, broadcast arrays and memory-mapped files then fail. Copy the argument, or declare
        the buffer const and respect its strides.""",
    test="The same numbers in an ordinary array get an answer.",
    wrong="""
        def norm(q):
            return math.hypot(*np.ctypeslib.as_ctypes(q))""",
    right="""
        def norm(q):
            return math.hypot(*np.ctypeslib.as_ctypes(q.copy()))""",
    ways=("array",),
)
def array_layout(case: Case) -> Found | None:
    if (manner := _manner_to_blame(case)) not in ARRAYS:
        return None
    return Found(
        f"It fails for a {manner} array, and is right for the same numbers in a plain one."
    )


@cause(
    "list-argument",
    "It takes a list for most input, but one branch needs an array.",
    why="""Indexing and NumPy's functions work on a list, so callers get used to passing one. But -q
        raises for a list, a + b joins two lists, and a Python float raises when it is divided by
        zero. Convert the argument in the first line, with np.asarray(q, dtype=float).""",
    test="The same numbers in an array get an answer, and ordinary input works as a list.",
    wrong="""
        def angle_between(a, b):
            if np.dot(a, b) < 0:
                b = -b
            return 4 * math.atan2(math.dist(a, b), np.linalg.norm(np.add(a, b)))""",
    right="""
        def angle_between(a, b):
            a, b = np.asarray(a, dtype=float), np.asarray(b, dtype=float)
            if np.dot(a, b) < 0:
                b = -b
            return 4 * math.atan2(math.dist(a, b), np.linalg.norm(a + b))""",
    ways=("array",),
)
def list_argument(case: Case) -> Found | None:
    text = "It takes lists for ordinary input, but needs an array for these numbers."
    return Found(text) if _manner_to_blame(case) == LISTS else None


@cause(
    "integer-array",
    "It gives another answer for an array of integers than for the same numbers as floats.",
    why="""np.array([1, 0, 0]) holds integers, and so does whatever np.empty_like, np.zeros_like or
        copy makes of it. A fraction that is stored there is cut off without a warning. Convert the
        argument with np.asarray(v, dtype=float), or give the new array a type of its own.""",
    test="The same numbers in an array of floats get another answer, which is nearer to the truth.",
    wrong="""
        def scale(q, factor):
            result = np.empty_like(q)
            result[:] = np.multiply(q, factor)
            return result""",
    right="""
        def scale(q, factor):
            result = np.empty_like(q, dtype=float)
            result[:] = np.multiply(q, factor)
            return result""",
    ways=("array",),
)
def integer_array(case: Case) -> Found | None:
    text = "It fails for an array of integers, and not for the same numbers as floats."
    return Found(text) if _manner_to_blame(case) == INTEGERS else None


@cause(
    "aliased-output",
    "It fails when its output argument is also one of its inputs.",
    why="""Callers update a value in place, as in quat_mul(a, b, a). A function that stores one
        number of its result and then reads its input again reads what it has just stored. Work out
        the whole result in local variables, and store it last. If the documentation forbids such a
        call, let the adapter pass a temporary and return that.""",
    test="The same numbers are passed with a separate output, and with an input as the output.",
    wrong="""
        def multiply(a, b, out):
            out[0] = a[0] * b[0] - np.dot(a[1:], b[1:])
            out[1:] = a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:])""",
    right="""
        def multiply(a, b, out):
            w = a[0] * b[0] - np.dot(a[1:], b[1:])
            out[1:] = a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:])
            out[0] = w""",
    ways=("array",),
)
def aliased_output(case: Case) -> Found | None:
    if (manner := _manner_to_blame(case)) not in OUTPUT_IS:
        return None
    which = manner.removeprefix("output-is-")
    return Found(f"It fails when its {which} input is the output too, and not with a separate one.")
