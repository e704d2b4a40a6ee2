"""Failures that depend on how a function is called, and not on the numbers that it gets."""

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
    """The sizes of batch in which the case comes out in each way."""
    outcomes: dict[str, list[int]] = {}
    for size in (1, *BATCH_SIZES):
        trial = case.in_batch_of(size)
        outcome = "wrong" if trial.wrong[0] else "right" if trial.answered[0] else "lost"
        outcomes.setdefault(outcome, []).append(size)
    return outcomes


@cause(
    "convention",
    "It is right under other conventions than those that the adapter declares.",
    why="""Libraries differ in the order of a quaternion's components, in row or column vectors, in
        the order of Euler angles and more. If the whole library follows that convention, declare
        it in the adapter. If only this function does, it contradicts the others, and is a bug.""",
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
    "A case is right alone and fails in a batch.",
    why="""An array is summed over the wrong axis, or an array of shape (n,) is broadcast against
        one of shape (n, 3). That works for one case, raises for most sizes, and is silently wrong
        where n happens to be 3 or 4. Name the axis, and keep it with keepdims or q[:, :1].""",
    test="The same case is called alone and in batches of 2, 3, 4 and 9.",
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
    "It needs an array that is writable and contiguous, and does not make one.",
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
    if case.in_batch_of(1).failing[0]:
        return None
    manner = case.trial.check.property.manner
    return Found(
        f"It fails for a {manner} array, and is right for the same numbers in a plain one."
    )
