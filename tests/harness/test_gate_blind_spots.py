"""A known fault excuses itself and nothing else."""

import math

import numpy as np
import pytest
from gates import listed, proposed, record, stopped
from subjects import adapter_of, by_id, nudged

import rotcheck
from rotcheck import Adapter
from rotcheck import reference_impl as ref
from rotcheck.contract.errors import SubjectCrashError

GENERAL = "rotvec_to_quat/accuracy/general"


def faulty(*faults, more=(), function="", adapter=None):
    """Each fault is (where, what): a test of the vector, and an error or an exception."""
    adapter = adapter or adapter_of(*more)

    def rotvec_to_quat(v):
        error = np.zeros(len(v))
        for where, what in faults:
            error = np.where(where(v), what, error)
        q = nudged(ref.rotvec_to_quat(v), np.nan_to_num(error))
        return np.where(np.isnan(error)[:, None], np.nan, q)

    adapter.operation(function=function, batched=True)(rotvec_to_quat)
    return adapter


def positive(v):
    return v[:, 0] > 0


def sliver(v):
    return (v[:, 0] < 0) & (v[:, 1] > 1) & (v[:, 1] < 1.05)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "baseline.json"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("known", "added", "text"),
    [
        (2.0, np.nan, "in a new way, and gives NaN"),
        (np.nan, 1e-3, "in a new way, and gives wrong answers"),
        (2.0, 2.0, "fixed cases got worse"),
        (2.0, 2e-6, "fixed cases got worse"),
        (np.nan, np.nan, "fixed cases got worse"),
    ],
)
def test_a_second_fault_in_the_region_of_a_gross_one(path, known, added, text):
    record(faulty((positive, known)), path, only=GENERAL)
    assert stopped(faulty((positive, known)), path, seed=3) == {}
    assert text in stopped(faulty((positive, known), (sliver, added)), path)[GENERAL].text


def test_a_known_fault_cannot_be_traded_for_another(path):
    record(faulty((positive, 2.0)), path, only=GENERAL)
    assert GENERAL in stopped(faulty((sliver, 2.0)), path)


@pytest.mark.slow
def test_inaccurate_turns_wrong_within_the_margin_for_growth(path):
    record(faulty((positive, 0.008)), path, only=GENERAL)
    assert stopped(faulty((positive, 0.0095)), path) == {}
    assert "grew from" in stopped(faulty((positive, 0.012)), path)[GENERAL].text


def test_a_steady_error_that_just_crosses_the_tolerance(path):
    record(faulty((positive, 0.9e-6)), path, only=GENERAL)
    assert stopped(faulty((positive, 1.2e-6)), path)[GENERAL].kind == "new-failure"


def test_a_second_type_of_exception(path):
    def raising(second):
        adapter = Adapter("mine")

        @adapter.operation
        def norm(q):
            if q[1] > 0:
                raise (second if 0.4 < q[2] < 0.5 else ValueError)("no")
            return math.hypot(*q)

        return adapter

    only = "norm/accuracy/general"
    record(raising(ValueError), path, only=only)
    assert stopped(raising(ValueError), path, seed=1) == {}
    assert stopped(raising(KeyError), path)[only].text == "now also raises KeyError"


@pytest.mark.slow
def test_a_fault_among_the_cases_that_a_raising_batch_leaves_untried(path):
    def raising(error):
        def norm(q):
            if (q[:, 1] > 0.3).any():
                raise ValueError("no")
            return ref.norm(q) + error * (np.abs(q[:, 2] - 0.43) < 0.003)

        return adapter_of(norm=norm)

    only = "norm/accuracy/general"
    record(raising(0), path, only=only, cases=1)
    assert "fixed cases got worse" in stopped(raising(1), path)[only].text


def test_an_argument_that_is_changed_in_further_cases(path):
    def spoiling(low):
        def conjugate(q):
            result = ref.conjugate(q)
            q[q[:, 1] > low] *= 2
            return result

        return adapter_of(conjugate=conjugate)

    only = "conjugate/arguments-untouched/general"
    record(spoiling(2), path, only=only)
    assert stopped(spoiling(0.1), path)[only].kind == "new-failure"
    record(spoiling(0.1), path)
    assert stopped(spoiling(-0.3), path)[only].kind == "grew"


@pytest.mark.slow
def test_a_convention_that_turns_into_a_fault(path):
    def keeping_signs(error):
        def nlerp(q0, q1, t):
            return nudged(ref.normalize(q0 * (1 - t[:, None]) + q1 * t[:, None]), error * (t > 0.9))

        return adapter_of(nlerp=nlerp)

    only = "nlerp/accuracy/negative-dot"
    (check,) = record(keeping_signs(0), path, only=only).results.subjects[0].checks
    assert check.grade == "convention"
    assert "wrong answers" in stopped(keeping_signs(1e-3), path)[only].text


@pytest.mark.slow
def test_a_fault_behind_a_layout_that_is_not_declared(path):
    def scalar_last(error):
        def rotvec_to_quat(v):
            return np.roll(nudged(ref.rotvec_to_quat(v), error * (v[:, 0] > 2)), -1, axis=1)

        return adapter_of(rotvec_to_quat=rotvec_to_quat)

    record(scalar_last(0), path, only=GENERAL)
    assert stopped(scalar_last(0), path, seed=1) == {}
    assert "once its convention is declared" in stopped(scalar_last(1e-3), path)[GENERAL].text


def test_a_law_is_held_although_its_cause_is_known(path):
    law, more = "quat_to_rotvec/round-trip/general", ["quat_to_rotvec"]

    def large(v):
        return np.linalg.norm(v, axis=1) > 4

    # Round trips start from short vectors, so the known fault leaves the law alone.
    record(faulty((large, 2.0), more=more), path, only=[law, "rotvec_to_quat/accuracy/*"])
    worse = faulty((large, 2.0), (positive, 2.0), more=more)
    check = by_id(rotcheck.check(worse, baseline=path, only=law))[law]
    assert (check.status, check.cause) == ("fail", GENERAL)


def test_a_crash_excuses_nothing_else(path):
    class Crashing(Adapter):
        def call(self, operation, rows):
            if (fatal := np.flatnonzero(rows[:, 0] == np.pi / 2)).size:
                raise SubjectCrashError("the subject crashed", int(fatal[0]))
            return super().call(operation, rows)

    def crashing(error):
        adapter = Crashing("mine")
        adapter.operation(name="rot_x", batched=True)(lambda a: ref.rot_x(a + error * (a < -2)))
        return adapter

    only = "rot_x/accuracy/general"
    (check,) = record(crashing(0), path, only=only).results.subjects[0].checks
    assert check.kind == "crash"
    assert stopped(crashing(0), path, seed=1) == {}
    assert "wrong answers" in stopped(crashing(0.5), path)[only].text


@pytest.mark.slow
def test_a_further_binding_that_is_new_or_gone(path):
    def bound(error):
        return faulty((positive, error), function="fast", adapter=faulty())

    further = "rotvec_to_quat@fast/accuracy/general"
    record(faulty(), path, only=GENERAL)
    assert stopped(bound(0), path) == {}
    assert "new binding" in stopped(bound(1), path)[further].text
    record(bound(1), path)
    assert stopped(bound(1), path) == {}
    assert stopped(faulty(), path)[further].kind == "vanished"


def test_an_operation_that_starts_to_take_batches_and_mixes_them_up(path):
    single = Adapter("mine")
    single.operation(ref.norm)
    record(single, path, only=["norm/accuracy/general", "norm/batch/*"])
    mixed = adapter_of(norm=lambda q: ref.norm(q) + (len(q) == 3))
    assert "norm/batch/general" in stopped(mixed, path)


def test_a_recording_with_one_more_wrong_row_or_a_wrong_row_in_a_new_region(path, tmp_path):
    def recording(wrong, more=()):
        angles = np.append(np.linspace(0.5, 2.5, 60), more)
        answers = ref.rot_x(angles + np.isin(range(len(angles)), wrong))
        table = np.column_stack([angles, answers])
        np.savetxt(tmp_path / "log.csv", table, delimiter=",", fmt="%.17g")
        return str(tmp_path / "log.csv")

    options = {"operation": "rot_x", "precision": "float64"}
    record(recording([1, 2]), path, **options)
    assert stopped(recording([1, 2]), path, **options) == {}
    (change,) = stopped(recording([1, 2, 3]), path, **options).values()
    assert change.text == "3 of its 60 rows fail, up from 2"
    longer = recording([1, 2, 60], [1e-3])
    assert list(stopped(longer, path, **options)) == ["rot_x/accuracy/small-angle"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("error", "stops"), [(1e-9, "inaccurate"), (1e-3, "inaccurate"), (1, "wrong")]
)
def test_fail_on_spares_a_milder_worsening_in_check_but_not_in_baseline(path, error, stops):
    record(faulty(), path, only=GENERAL)
    worse = faulty((positive, error))
    assert not rotcheck.check(worse, baseline=path, fail_on=stops).passed
    results = rotcheck.check(worse, baseline=path, fail_on="wrong")
    assert results.passed == (stops != "wrong")
    assert ("lets pass" in listed(results)[GENERAL].text) == results.passed
    assert by_id(results)[GENERAL].status != "known"
    assert proposed(worse, path, fail_on="wrong").loosened


@pytest.mark.slow
@pytest.mark.parametrize(("dealt", "merged"), [("wrong", "inaccurate"), ("convention", "wrong")])
def test_merging_grades_the_changes_as_one_run_would(path, dealt, merged):
    def drifting(excess):
        return adapter_of(multiply=lambda a, b: ref.multiply(a, b) * (1 + excess))

    record(drifting(0), path, only=["multiply/accuracy/equal", "multiply/chain/*"])
    # The chain makes a gross error of it, and lands in another shard than its cause.
    worse = drifting(1e-3)
    shards = [rotcheck.check(worse, baseline=path, fail_on=dealt, shard=(i, 2)) for i in (1, 2)]
    whole = rotcheck.check(worse, baseline=path, fail_on=merged)
    joined = rotcheck.merge(shards, fail_on=merged)
    assert listed(joined) == listed(whole)
    assert joined.passed == whole.passed == (merged == "wrong")


@pytest.mark.slow
@pytest.mark.parametrize(("known", "added"), [(2.0, np.nan), (np.nan, 1e-3)])
def test_a_known_fault_stays_known_beside_a_new_one_in_its_check(path, known, added):
    record(faulty((positive, known)), path, only=GENERAL)
    results = rotcheck.check(faulty((positive, known), (sliver, added)), baseline=path)
    new, old = rotcheck.findings(results.subjects[0])
    assert (new.known, old.known, results.passed) == (False, True, False)
    assert (new.unanswered, old.unanswered) == (np.isnan(added), np.isnan(known))


@pytest.mark.slow
def test_a_dropped_clamp_is_one_new_fault_beside_the_known_one_at_the_pole(path):
    def attitude(clamp):
        adapter = Adapter("attitude")

        @adapter.operation
        def quat_to_euler(q):
            w, x, y, z = q / math.hypot(*q)
            roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
            yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
            return roll, math.asin(clamp(2 * (w * y - z * x))), yaw

        return adapter

    record(attitude(lambda sine: max(-1, min(1, sine))), path, only="quat_to_euler/*/pole+90")
    found = rotcheck.findings(rotcheck.check(attitude(float), baseline=path).subjects[0])
    assert [(f.lead.kind, f.known) for f in found] == [("raised", False), ("off", True)]
