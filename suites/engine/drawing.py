"""Hypothesis strategies over a family's dials.

Examples are drawn first and judged as one batch, since a call per example would cost more than
the whole sweep. Hypothesis gets to call the subject only to shrink a failure.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Flaky

from rotcheck.contract.files import cache_dir
from rotcheck.contract.precision import Array
from rotcheck.suites.inputs.params import Param

Dials = tuple[float, ...]
_SHRINK_CALLS = 40


@cache
def _dial(param: Param) -> st.SearchStrategy[float]:
    marks = st.sampled_from(list(dict.fromkeys(map(float, param.marks))))
    if param.scale == "pick":
        return marks
    if param.scale == "log":
        return marks | st.floats(0, 1).map(lambda part: float(param.along(np.array(1 - part))))
    steps = st.integers(math.ceil(param.low / param.step), math.floor(param.high / param.step))
    return marks | steps.map(lambda count: count * param.step) | st.floats(param.low, param.high)


def dials(params: tuple[Param, ...]) -> st.SearchStrategy[Dials]:
    """Settings that shrink towards the simplest marks."""
    return st.tuples(*map(_dial, params))


@contextmanager
def _own_home() -> Iterator[None]:
    """Keeps Hypothesis's caches out of the user's project, but not for the user's own tests."""
    # HYPOTHESIS_STORAGE_DIRECTORY is read once in a process, so it would move the user's too.
    # Only tidiness depends on this call: should it change, a run goes on without it.
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError, TypeError):
            configuration = import_module("hypothesis.configuration")
            # There is no getter, so the module is put back as it was found.
            stack.callback(vars(configuration).update, dict(vars(configuration)))
            configuration.set_hypothesis_home_dir(cache_dir() / "hypothesis")
        yield


def _run(params: tuple[Param, ...], count: int, number: int, test: Callable[[Dials], None]) -> None:
    chosen = settings(
        settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
    )

    @chosen
    @seed(number)
    @given(dials(params))
    def run(example: Dials) -> None:
        test(example)

    with _own_home():
        run()


@cache
def drawn(params: tuple[Param, ...], count: int, number: int) -> Array:
    """Examples for the seed `number`, one column each."""
    examples: list[Dials] = []
    _run(params, count, number, examples.append)
    return np.array(examples).T


class _FailedError(Exception):
    pass


class _OutOfCalls(BaseException):
    """Not an Exception, so that Hypothesis lets it through."""


def shrink(
    params: tuple[Param, ...], count: int, number: int, fails: Callable[[Dials], bool]
) -> None:
    """Run the same examples for real. The last for which `fails` holds is the simplest."""
    calls = 0

    def test(example: Dials) -> None:
        nonlocal calls
        calls += bool(calls)
        if calls > _SHRINK_CALLS:
            raise _OutOfCalls
        if fails(example):
            calls = calls or 1
            raise _FailedError

    # A subject that does not answer the same twice makes Hypothesis raise Flaky instead.
    with suppress(_FailedError, _OutOfCalls, Flaky):
        _run(params, count, number, test)
