"""What a snippet asserts: it fails on the subject that it came from, and passes on sound ones."""

import numpy as np
import pytest
from exact_slopes import Exact
from light_runs import judged

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.errors import SubjectCrashError
from rotcheck.reports import snippets
from rotcheck.suites.oracle.metrics import Metric


def assert_tells_apart(outcomes, source, broken, sound):
    on_broken = outcomes(source, broken)
    assert on_broken
    assert [name for name, passed in on_broken.items() if passed] == []
    for subject in sound:
        assert [name for name, passed in outcomes(source, subject).items() if not passed] == []


def every_test(subject, checks):
    return snippets.render("pytest", [(subject, checks)], None, every_check=True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["canonical", "mixed", "proper", "foreign float32 strict"])
def test_each_failing_check(sample, outcomes, kind):
    case = sample(*kind.split())
    source = every_test(case.subject, case.checks)
    assert_tells_apart(outcomes, source, case.broken, case.sound)


@pytest.mark.slow
def test_the_sample_has_every_kind_of_program(sample):
    case = sample("mixed")
    programs = [check.reproduction for check in case.checks if check.reproduction]
    # tests/derivatives has the program for a derivative.
    assert {program.metric for program in programs} == set(Metric) - {Metric.DERIVATIVE}
    assert any(program.repeat for program in programs)
    assert any(program.against is not None for program in programs)
    assert any(check.unanswered_reproduction for check in case.checks)
    source = every_test(case.subject, case.checks)
    for feature in ("also_right", "+ snap", "after=", "-step1["):
        assert feature in source


@pytest.mark.slow
def test_the_unalike_subject_is_sound(sample):
    unalike = sample("canonical").sound[1]
    assert judged(unalike, only="*/accuracy/*", effort="quick", cases=32).passed


@pytest.mark.slow
def test_each_finding_gets_one_test(sample, outcomes):
    case = sample("mixed")
    chosen = [(case.subject, [check for check in case.subject.checks if check.failed])]
    source = snippets.render("pytest", chosen, None, every_check=False)
    assert len(outcomes(source, case.broken)) == len(rotcheck.findings(case.subject))
    assert "_no_answer(subject)" in source
    assert_tells_apart(outcomes, source, case.broken, case.sound)


@pytest.mark.slow
def test_a_crash_in_any_check(restated, sample, outcomes):
    layout = "mixed"

    class Crashing(restated):
        def call(self, operation, rows):
            if operation in ("multiply", "quat_to_euler", "axis_angle_to_quat", "slerp"):
                raise SubjectCrashError("the subject was killed by SIGSEGV")
            if operation == "rot_z" and len(rows) == 4:
                raise SubjectCrashError("the subject was killed by SIGSEGV", 3)
            return super().call(operation, rows)

    (subject,) = judged(Crashing(layout), effort="quick", cases=16).subjects
    crashed = [check for check in subject.checks if check.status == "error"]
    assert {"chain", "round-trip", "batch", "roll-zero"} <= {
        check.property_name for check in crashed
    }
    assert all(check.reproduction for check in crashed)
    # The accuracy of rot_z meets a batch of four by chance, and its case does not crash alone.
    crashed = [c for c in crashed if (c.operation, c.property_name) != ("rot_z", "accuracy")]
    source = every_test(subject, crashed)
    assert_tells_apart(outcomes, source, Crashing(layout), sample(layout).sound)


def test_a_declared_long_path_may_take_either_arc(outcomes):
    def adapter(slerp):
        made = rotcheck.Adapter("long")
        made.operation(name="slerp", batched=True)(slerp)
        made.declare("long_path", "documented")
        return made

    def long_way(a, b, t):
        angle = np.arccos(np.sum(a * b, axis=1, keepdims=True))
        t = t[:, None]
        return (a * np.sin((1 - t) * angle) + b * np.sin(t * angle)) / np.sin(angle)

    broken = adapter(lambda a, b, t: ref.slerp(a, b, t * t))
    (subject,) = judged(broken, only="slerp/accuracy/negative-dot").subjects
    source = every_test(subject, subject.checks)
    assert_tells_apart(outcomes, source, broken, [adapter(long_way), adapter(ref.slerp)])


def test_a_recording_with_few_digits(tmp_path, restated, outcomes):
    def for_unit_input(q):
        return ref.quat_to_matrix(q) * np.sum(q * q, axis=1)[:, None, None]

    def faulty(q):
        return np.where(q[:, 1:2, None] < -0.5, np.nan, for_unit_input(q) + 0.1)

    q = ref.normalize(np.random.default_rng(0).normal(size=(40, 4)))
    path = tmp_path / "log.csv"
    np.savetxt(path, np.hstack([q, faulty(q).reshape(-1, 9)]), "%.4f", ",")
    (subject,) = judged(path, operation="quat_to_matrix", precision="float64").subjects
    source = snippets.render("pytest", [(subject, subject.checks)], None, every_check=False)
    assert '"my_adapter.py"' in source
    assert "_no_answer(subject)" in source
    # The printed inputs are off unit length, which code for unit input cannot be blamed for.
    sound = [restated("canonical", quat_to_matrix=for_unit_input), restated("canonical")]
    assert_tells_apart(outcomes, source, restated("canonical", quat_to_matrix=faulty), sound)


@pytest.mark.parametrize("manner", ["read-only", "non-contiguous", "zero-dim"])
def test_an_unusual_array_is_handed_over_again(outcomes, manner):
    def power(q, t):
        if manner == "read-only" and not q.flags.writeable:
            raise ValueError("buffer source array is read-only")
        if manner == "zero-dim" and isinstance(t, np.ndarray):
            t *= 2
            return ref.power(q, t / 2)
        return ref.power(np.lib.stride_tricks.as_strided(q, strides=[8]), t)

    broken, sound = rotcheck.Adapter("broken"), rotcheck.Adapter("sound")
    broken.operation(name="power")(power)
    sound.operation(name="power")(ref.power)
    (subject,) = judged(broken, only=f"power/{manner}/*", effort="quick").subjects
    source = every_test(subject, subject.checks)
    assert f'manner="{manner}"' in source
    assert_tells_apart(outcomes, source, broken, [sound])
    assert snippets.for_check("js", subject, subject.checks[0]) is None


def test_the_derivative_of_a_second_result_may_have_either_sign(outcomes):
    def flat_twist(_, __, jacobians):
        jacobians[:, 4:] = 0

    def negated_twist(_, results, jacobians):
        results[:, 4:] *= -1
        jacobians[:, 4:] *= -1

    broken = Exact("swing_twist", spoil=flat_twist)
    (subject,) = judged(broken, only="swing_twist/derivative/general", effort="quick").subjects
    sound = [Exact("swing_twist"), Exact("swing_twist", spoil=negated_twist)]
    assert_tells_apart(outcomes, every_test(subject, subject.checks), broken, sound)
