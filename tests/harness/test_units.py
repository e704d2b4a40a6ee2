"""The short cuts that a unit of work takes change no result, and hold no memory."""

import gc
from dataclasses import replace

import pytest

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Reply
from rotcheck.suites.checks.catalog import catalog, matching, selected
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.engine.trial import Trial, examiner_for
from rotcheck.suites.engine.units import Unit, run_unit

CHECK = "norm/accuracy/general"
NORMAL = replace(EFFORTS["normal"], draws=0)


def tally(factor, effort, functions=("first",), binding="norm"):
    adapter = rotcheck.Adapter("mine")
    for function in functions:
        adapter.operation(name="norm", function=function, batched=True)(
            lambda q: factor * ref.norm(q)
        )
    check = CHECK.replace("norm", binding)
    return run_unit(examiner_for(Session(adapter, Limits()), check), Unit(check, 0, 0, effort))


def test_bindings_that_share_their_cases_fare_as_each_would_alone():
    shared = [tally(1.1, NORMAL, ("first", "next"), name) for name in ("norm", "norm@next")]
    alone = tally(1.1, NORMAL)
    seen = {(one.cases, one.failures, *one.worst.witness.row) for one in (alone, *shared)}
    assert len(seen) == 1


def test_quick_effort_searches_only_from_an_error_that_could_matter():
    sweep_only = tally(1, replace(EFFORTS["quick"], rounds=0)).cases
    assert tally(1, EFFORTS["quick"]).cases == sweep_only < tally(1 + 1e-8, EFFORTS["quick"]).cases


def test_no_batch_waits_for_the_collector():
    """The command line collects seldom, so a cycle would hold gigabytes in a long run."""
    gc.collect()
    gc.disable()
    try:
        before = sum(type(one) in (Trial, Reply) for one in gc.get_objects())
        assert tally(1.1, NORMAL).failures
        assert sum(type(one) in (Trial, Reply) for one in gc.get_objects()) == before
    finally:
        gc.enable()


@pytest.mark.parametrize(
    "glob", ["rot_[xy]/*", "*/range/*", "slerp@mix/accuracy/*", "quat_to_euler*", "dot/*/general"]
)
def test_a_selection_from_part_of_the_catalogue_is_that_from_the_whole(glob):
    assert selected([glob]) == matching(glob, catalog())
