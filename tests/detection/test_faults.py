"""The faults of the detection benchmark are real, and normal effort finds them."""

import inspect

import numpy as np
import pytest
from zoo import rivals
from zoo.faults import faults, instances
from zoo.mutants import mutants
from zoo.scoring import catches, examiners
from zoo.sound import adapter_of, plain
from zoo.survivors import worst_share

import rotcheck
from rotcheck.contract.operations import OPERATIONS

BY_NAME = {fault.name: fault for fault in faults()}


class MissedError(AssertionError):
    pass


def test_faults_cover_every_operation_and_are_named_apart():
    assert len(BY_NAME) == len(faults()) >= 60
    families = {operation.family for operation in OPERATIONS.values()}
    assert {OPERATIONS[fault.operation].family for fault in faults()} == families


# Only the miss is expected. A witness that no longer proves the fault still fails the test.
KNOWN_MISS = pytest.mark.xfail(
    reason="the gap is a millionth of a radian wide, and in this precision the branches on its two "
    "sides give the same answers, so nothing leads the search to it",
    raises=MissedError,
    strict=True,
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "precision"),
    [
        pytest.param(fault.name, precision, marks=KNOWN_MISS if fault.unmarked == precision else ())
        for fault, precision in instances()
    ],
)
def test_the_fault_is_proven_and_caught_in_its_own_operation(name, precision):
    fault = BY_NAME[name]
    assert fault.proven(precision)
    checks = examiners(fault.subject(precision), [fault.operation])
    own = [e for e in checks if e.check.property.operation == fault.operation]
    # Any of them may catch it, so the order only saves time.
    homes = {check.id for check in fault.homes(precision, fault.rows(precision))}
    own.sort(key=lambda examiner: examiner.check.id not in homes)
    if not catches(own, seed=0):
        raise MissedError(f"no check of {fault.operation} fails on {name} in {precision}")


def test_a_witness_that_shows_nothing_proves_nothing():
    fault = BY_NAME["south-yaw-negated"]
    assert not type(fault)(**vars(fault) | {"witnesses": "[Q]"}).proven("float64")


@pytest.mark.slow
def test_the_public_api_gives_the_same_verdict():
    subject = BY_NAME["gap-at-slerp-fallback"].subject("float32")
    (result,) = rotcheck.check(subject, only="*lerp/accuracy/nearly-equal").subjects
    assert [check.id for check in result.checks if check.failed] == ["slerp/accuracy/nearly-equal"]


@pytest.mark.slow
def test_an_accepted_mirror_is_reported_and_fails_nobody():
    def behaviour(adapter):
        results = rotcheck.check(adapter, only="matrix_to_quat/accuracy/general", effort="quick")
        assert results.passed
        seen = results.subjects[0].invalid_input
        return [entry.behaviour for entry in seen if "mirror" in entry.input]

    scope = dict(vars(plain))
    exec(inspect.getsource(plain.matrix_to_quat).replace("< 0).any()", "== 0).any()"), scope)
    careless = adapter_of(plain, "float64", {"matrix_to_quat": scope["matrix_to_quat"]})
    assert (behaviour(adapter_of(plain, "float64")), behaviour(careless)) == (
        ["raises"],
        ["silent"],
    )


@pytest.mark.slow
@pytest.mark.parametrize("draw", [rivals.uniform, rivals.hypothesis])
def test_the_rivals_catch_a_plain_slip_and_spare_sound_code(draw):
    def caught(subject):
        return rivals.rival_catches(draw, list(examiners(subject, ["rot_y"])), 0)

    assert caught(BY_NAME["rot-y-left-handed"].subject("float32"))
    assert not caught(adapter_of(plain, "float32"))
    limited = examiners(adapter_of(plain, "float32"), ["rotate_towards"])
    assert not rivals.rival_catches(draw, list(limited), 0)


@pytest.mark.slow
def test_mutants_of_the_matrix_formula_are_caught():
    own = [mutant for mutant in mutants() if mutant.function == "quat_to_matrix"]
    assert len(own) > 50
    for mutant in own[::3]:
        assert catches(list(examiners(mutant.subject("float32"), mutant.operations)), 0), mutant


@pytest.mark.slow
def test_the_second_look_tells_harmless_mutants_from_harmful(monkeypatch):
    monkeypatch.setattr("zoo.survivors.CASES", 2**13)

    def share(text):
        return worst_share(next(m for m in mutants() if text in m.line), "float32")

    assert share("angle * angle / 49") < 1 < share("angle < 2.0, series, exact") < np.inf
