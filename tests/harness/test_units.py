"""The short cuts that a unit of work takes change no result, and hold no memory."""

import gc
from dataclasses import replace

import numpy as np
import pytest

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Reply
from rotcheck.suites.checks.catalog import catalog, matching, selected
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.engine.trial import Trial, examiner_for
from rotcheck.suites.engine.units import Unit, run_together, run_unit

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


REGION = [
    f"quat_to_euler/{name}/general"
    for name in ("accuracy", "range", "round-trip", "double-cover", "arguments-untouched")
]


def region_work(quat_to_euler, effort=NORMAL):
    adapter = rotcheck.Adapter("mine")
    adapter.operation(name="quat_to_euler", batched=True)(quat_to_euler)
    adapter.operation(name="euler_to_quat", batched=True)(ref.euler_to_quat)
    session = Session(adapter, Limits())
    return [(examiner_for(session, check), Unit(check, 0, 0, effort)) for check in REGION]


@pytest.mark.parametrize("sweep", [512, 20_000])
@pytest.mark.parametrize("offset", [0, 1e-3])
def test_checks_that_share_a_region_fare_as_each_would_alone(sweep, offset):
    effort = replace(NORMAL, sweep=sweep, rounds=0, lines=0)
    work = region_work(lambda q: ref.quat_to_euler(q) + offset, effort)
    together = run_together(work)
    assert together == [run_unit(*one) for one in work]
    assert [one.swept for one in together] == [sweep, *[sweep // 8] * 3, max(sweep // 64, 16)]
    assert bool(together[2].failures) == bool(offset)


def test_the_answers_to_the_accuracy_check_spare_the_others_a_call():
    calls = []
    effort = replace(NORMAL, rounds=0, lines=0)
    run_together(region_work(lambda q: calls.append(q) or ref.quat_to_euler(q), effort))
    # The second is that of double-cover, with the quaternions negated.
    assert len(calls) == 2
    assert np.isin(-calls[1], calls[0]).all()


def test_a_check_does_not_fail_on_the_answers_to_another_ones_batch():
    work = region_work(lambda q: ref.quat_to_euler(q) + 0.1 * (len(q) > 2000))
    accuracy, *others = run_together(work)
    assert accuracy.failures
    assert not any(tally.failures for tally in others)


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
