"""What is held of a derivative, and what is left to the library."""

import numpy as np
import pytest
from exact_slopes import Exact

import rotcheck
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.profiles import PROFILES, Limits
from rotcheck.contract.subject import Declaration
from rotcheck.gate import baseline
from rotcheck.gate.gating import propose
from rotcheck.reports import json_file, snippets, wording
from rotcheck.stored.replaying import _rerun
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner
from rotcheck.testing import Caller

NAMES = [n for n, op in OPERATIONS.items() if op.inputs and op.named_sequence in ("", "ZXZ")]
# No case of these has a derivative.
KINKS = (
    "angle_between/derivative/equal",
    "angle_between/derivative/opposite",
    "/along-up",
    "rotation_between/derivative/opposite",
)
OTHER_WAYS = {
    "quat_order": "xyzw",
    "algebra": "jpl",
    "matrix_order": "column-major",
    "angle_unit": "degrees",
    "rate_frame": "world",
    "forward_axis": "-x",
    "jacobian_side": "left",
    "twist_order": "angular-first",
    "composition": "left-first",
    "difference_formula": "inverse-b-times-a",
}
QUICK = {"effort": "quick", "seed": 0, "jobs": 1}


def trials(subject, count=12, profile="spec", regions=None):
    session = Session(subject, Limits(PROFILES[profile]))
    for check in catalog(session.precision).values():
        own = check.property.name == "derivative" and check.property.operation in session.routes
        if own and check.region.name in (regions or [check.region.name]):
            rows = sweep(check, generator(0, check.id), count).rows
            yield Examiner(session, check).evaluate(np.concatenate([rows, check.plain(4)]))


def judged(subject, *only, **options):
    return rotcheck.check(subject, only=list(only), **QUICK, **options)


def skewed(_, results, jacobians):
    size = np.maximum(np.abs(jacobians).max(axis=(1, 2)), np.abs(results).max(axis=1))
    pattern = np.random.default_rng(1).normal(size=jacobians.shape[1:])
    jacobians += np.maximum(size, 1)[:, None, None] * pattern


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_check_tells_a_wrong_derivative_from_the_right_one(name):
    sound, broken = Exact(name, conventions=OTHER_WAYS), Exact(name, spoil=skewed)
    for right, wrong in zip(trials(sound), trials(broken), strict=True):
        check = right.check.id
        assert not right.failing.any(), check
        at_pole = "_to_euler" in name and "/pole" in check
        assert wrong.wrong.any() != (at_pole or check.endswith(KINKS)), check


@pytest.mark.parametrize("name", ["quat_to_rotvec", "slerp", "quat_to_euler", "se3_exp"])
def test_exact_derivatives_pass_the_strict_profile(name):
    found = trials(Exact(name, precision="float64"), profile="strict")
    assert [trial.check.id for trial in found if trial.failing.any()] == []


def test_a_function_may_leave_the_manifold_as_it_likes():
    def radial(rows, results, jacobians):
        jacobians += 3 * np.array([1, 2, 3, 4.0])[:, None] * rows[:, None, :]
        jacobians += 5 * results[:, :, None]

    found = trials(Exact("inverse", spoil=radial))
    assert {trial.check.region.name for trial in found if trial.failing.any()} == {"non-unit"}


def other_triple(_, angles, jacobians):
    angles[:] = angles * [1, -1, 1] + np.pi
    jacobians[:, 1] *= -1


def shadow(_, p, jacobians):
    square = np.sum(p * p, axis=1)[:, None, None]
    jacobians[:] = (2 * p[:, :, None] * p[:, None] / square - np.eye(3)) / square @ jacobians
    p /= -square[:, 0]


def negated(_, q, jacobians):
    q *= -1
    jacobians *= -1


def beyond_half_turn(_, results, jacobians):
    negated(_, results, jacobians)
    results[:, 3] += 2 * np.pi


@pytest.mark.parametrize(
    ("name", "branch"),
    [
        ("quat_to_euler", other_triple),
        ("quat_to_mrp", shadow),
        ("matrix_to_quat", negated),
        ("quat_to_axis_angle", beyond_half_turn),
    ],
)
def test_the_branch_of_the_value_is_followed(name, branch):
    def value_only(rows, results, jacobians):
        branch(rows, results, jacobians.copy())

    (right,), (wrong,) = (
        trials(Exact(name, spoil=s), regions=["general"]) for s in (branch, value_only)
    )
    assert (right.answered.all(), right.failing.any(), wrong.wrong.all()) == (True, False, True)


def test_a_function_that_picks_the_sign_is_followed():
    def positive(_, q, jacobians):
        jacobians *= np.sign(q[:, :1, None])
        q *= np.sign(q[:, :1])

    (trial,) = trials(Exact("normalize", spoil=positive), regions=["negative-w"])
    assert (trial.answered.all(), trial.failing.any()) == (True, False)


def lost(_, __, jacobians):
    jacobians[:, 0, 0] = np.nan


@pytest.mark.slow
def test_nan_is_wrong_wherever_a_derivative_exists_and_reported_where_none_does():
    (subject,) = judged(Exact("angle_between", "quat_to_euler", spoil=lost)).subjects
    spared = {c.id for c in subject.checked if c.property_name == "derivative" and not c.failed}
    poles = {f"quat_to_euler/derivative/pole{side}90" for side in "+-"}
    assert spared == {*KINKS[:2], *poles}
    seen = {(i.operation, i.behaviour) for i in subject.invalid_input if i.input == "no derivative"}
    assert seen == {("angle_between", "nan"), ("quat_to_euler", "nan")}
    assert [f.diagnosis.kind for f in rotcheck.findings(subject)] == ["masked-branch"] * 2


def test_a_fraction_may_be_clamped_at_the_ends_of_its_range():
    def clamped(rows, _, jacobians):
        jacobians[np.isin(rows[:, 8], (0, 1)), :, 8] /= 2

    assert judged(Exact("slerp", spoil=clamped), "slerp/derivative/general").passed


def test_no_derivative_is_due_between_two_equal_arcs_even_at_their_end():
    session = Session(Exact("slerp", spoil=skewed), Limits())
    examiner = Examiner(session, catalog("float32")["slerp/derivative/orthogonal"])
    rows = np.array([[1, 0, 0, 0, w, 1, 0, 0, t] for w in (0, 2**-12) for t in (0, 0.5, 1)], float)
    assert examiner.evaluate(rows).failing.tolist() == [False] * 3 + [True] * 3


def test_nor_where_a_step_is_long_enough_to_arrive_by_either_arc():
    session = Session(Exact("rotate_towards", spoil=skewed), Limits())
    examiner = Examiner(session, catalog("float32")["rotate_towards/derivative/orthogonal"])
    rows = np.array([[1, 0, 0, 0, w, 1, 0, 0, 3.5] for w in (0, 2**-12)], float)
    assert examiner.evaluate(rows).failing.tolist() == [False, True]


def test_a_wrong_value_is_no_second_finding():
    def reordered(_, results, jacobians):
        results[:], jacobians[:] = results[:, ::-1].copy(), jacobians[:, ::-1].copy()

    (subject,) = judged(Exact("quat_to_rotvec", spoil=reordered), "quat_to_rotvec/[ad]*").subjects
    assert {check.property_name for check in subject.checks if check.failed} == {"accuracy"}


def test_a_declared_accuracy_allows_its_root():
    def steeper(_, __, jacobians):
        jacobians *= 1.005

    statuses = []
    for limit in (1e-4, 1e-5):
        choices = (Declaration("accuracy", "a fit", (), limit),)
        results = judged(Exact("rot_x", spoil=steeper, choices=choices), "rot_x/derivative/general")
        statuses.append(results.subjects[0].checks[0].status)
    assert statuses == ["deviation", "fail"]


def test_a_subject_without_derivatives_gets_no_result_for_them():
    (subject,) = judged(Exact("rot_x", derivatives=False), "rot_*").subjects
    assert subject.passed
    assert "derivative" not in {check.property_name for check in subject.checks}


def flat_at_half_turn(rows, _, jacobians):
    jacobians[np.abs(rows[:, 3]) < 1e-4, :, 3] = 0


def log_with(spoil, **more):
    return Exact("quat_to_rotvec", spoil=spoil, conventions={"quat_order": "xyzw"}, **more)


@pytest.fixture(scope="module")
def snapped():
    return judged(log_with(flat_at_half_turn), "quat_to_rotvec/derivative/*")


def test_a_finding_is_printed_in_the_subjects_own_labels(snapped):
    (finding,) = rotcheck.findings(snapped.subjects[0])
    lines, slope = dict(wording.finding_lines(finding, "float32")), finding.witness.slope
    assert (finding.grade, wording.title(finding)) == ("wrong", "quat_to_rotvec: wrong derivatives")
    assert finding.diagnosis.kind == "zero-slope"
    assert finding.diagnosis.width == pytest.approx(2e-4, rel=0.1)
    assert "∂q = (x=" in lines["derivative"]
    (given,), (along,) = finding.witness.calls[-1].inputs, slope.along
    for spoil, (shown,) in ((flat_at_half_turn, slope.actual), (None, slope.expected)):
        _, jacobian = Caller(log_with(spoil)).derivative("quat_to_rotvec", given.numbers)
        assert np.dot(jacobian, along.numbers) == pytest.approx(shown.numbers, abs=1e-6)


@pytest.mark.parametrize("spoil", [flat_at_half_turn, lost])
def test_the_regression_test_fails_until_the_fault_is_mended(spoil):
    (subject,) = judged(log_with(spoil), "quat_to_rotvec/derivative/half-turn").subjects
    names = {}
    exec(snippets.for_check("pytest", subject, subject.checks[0]), names)
    (test,) = (value for name, value in names.items() if name.startswith("test_"))
    test(Caller(log_with(None)))
    with pytest.raises(AssertionError):
        test(Caller(log_with(spoil)))
    with pytest.raises(rotcheck.RotcheckError, match="only a pytest test can ask for derivatives"):
        snippets.render("rust", [(subject, subject.checks)])


def test_stored_results_open_and_replay(snapped, tmp_path):
    (tmp_path / "results.json").write_text(json_file.render(snapped), encoding="utf-8")
    (stored,) = (
        c for c in json_file.load_results(tmp_path / "results.json").subjects[0].checks if c.failed
    )
    assert stored.minimal.slope == rotcheck.findings(snapped.subjects[0])[0].witness.slope
    again = (_rerun(Session(log_with(s), Limits()), stored) for s in (flat_at_half_turn, None))
    assert [result.status for result in again] == ["fail", "pass"]


def test_the_gate_holds_derivatives(tmp_path):
    path, only = tmp_path / "baseline.json", ["quat_to_rotvec/derivative/[hg]*"]
    proposal = propose(
        path, [log_with(flat_at_half_turn)], {**QUICK, "only": only}, lambda *_: None
    )
    baseline.save(proposal.baseline, path)

    def worse(subject):
        (held,) = rotcheck.check(subject, baseline=path, seed=1, jobs=1).subjects
        return {change.kind for change in held.gate.changes if change.worse}

    assert worse(log_with(flat_at_half_turn)) == worse(log_with(None)) == set()
    assert worse(log_with(lost))
    assert worse(log_with(None, derivatives=False)) == {"vanished"}
