"""The causes' experiments, called directly on one batch of failing cases, without a run."""

import numpy as np
import pytest
from subjects import adapter_of, nudged

from rotcheck import reference_impl as ref
from rotcheck.contract.profiles import PROFILES, Limits
from rotcheck.suites.causes import CAUSES, diagnose, is_refuted
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.profile import Profile
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import examiner_for
from rotcheck.suites.outcome.results import Diagnosis, Location

EPS = 2.0**-52
RANDOM = np.random.default_rng(0).normal(size=(20, 4))
QUATS = ref.normalize(RANDOM)
AXES = RANDOM[:, 1:] / np.linalg.norm(RANDOM[:, 1:], axis=1, keepdims=True)


def case_of(name, function, rows, region="general"):
    """The failures of `function` on `rows`, of which the first is the one to explain."""
    session = Session(adapter_of(**{name: function}), Limits(PROFILES["strict"]))
    (failing,) = examiner_for(session, f"{name}/accuracy/{region}").evaluate(rows).failures()
    assert failing.cases.all()
    return Case(failing.trial, np.arange(len(rows)), failing.kind)


def one_entry_off(q):
    m = ref.quat_to_matrix(q)
    m[:, 1, 2] += 0.5
    return m


def short_axis(q):
    axis, angle = ref.quat_to_axis_angle(q)
    return 0.9 * axis, angle


def rounded_to_float32(q):
    return ref.quat_to_rotvec(q).astype("float32").astype(float)


SLIPS = {
    "sign": ("quat_to_rotvec", lambda q: ref.quat_to_rotvec(q) * [1, -1, 1], "y"),
    "half-angle": ("quat_to_rotvec", lambda q: ref.quat_to_rotvec(q) / 2, ""),
    "permuted": ("quat_to_rotvec", lambda q: ref.quat_to_rotvec(q)[:, [1, 0, 2]], "y, x"),
    "one-entry": ("quat_to_matrix", one_entry_off, "m12"),
    "unit-output": ("quat_to_axis_angle", short_axis, ""),
    "float32": ("quat_to_rotvec", rounded_to_float32, ""),
}


@pytest.mark.parametrize("cause", SLIPS)
def test_a_slip_is_named_with_the_part_of_the_result_that_it_spoils(cause):
    name, function, part = SLIPS[cause]
    diagnosis = diagnose(case_of(name, function, QUATS))
    assert (diagnosis.kind, diagnosis.part) == (cause, part)


def test_no_experiment_succeeds_on_an_error_that_has_no_known_cause():
    case = case_of("quat_to_rotvec", lambda q: ref.quat_to_rotvec(nudged(q, 0.3)), QUATS)
    assert diagnose(case) is None


@pytest.mark.parametrize(
    ("count", "exceptions", "named"),
    [
        pytest.param(20, [], True, id="it fits all"),
        pytest.param(20, [5], True, id="it fits all but one"),
        pytest.param(20, [5, 6, 7], False, id="it fits too few"),
        pytest.param(20, [0], False, id="it fits all but the case that is shown"),
        pytest.param(2, [], False, id="two cases could fit by chance"),
    ],
)
def test_a_cause_must_fit_the_case_and_nearly_all_similar_ones(count, exceptions, named):
    def quat_to_rotvec(q):
        otherwise_wrong = np.isin(q[:, :1], QUATS[exceptions, 0])
        return ref.quat_to_rotvec(q) * [1, -1, 1] + otherwise_wrong

    found = CAUSES["sign"].experiment(case_of("quat_to_rotvec", quat_to_rotvec, QUATS[:count]))
    assert (found is not None) == named


def test_the_width_of_a_shortcut_for_small_angles_is_measured():
    def rotvec_to_quat(v):
        small = np.linalg.norm(v, axis=1, keepdims=True) < 0.0123
        return np.where(small, [1.0, 0, 0, 0], ref.rotvec_to_quat(v))

    case = case_of("rotvec_to_quat", rotvec_to_quat, AXES * 0.01, "small-angle")
    assert (case.near, case.profile.confined) == ("zero angle", True)
    assert diagnose(case).width == pytest.approx(0.0123, rel=1e-3)


def test_nan_at_exactly_zero_is_a_division_by_zero_and_nan_everywhere_is_not():
    def cause(nan_below):
        def rotvec_to_quat(v):
            lost = np.linalg.norm(v, axis=1, keepdims=True) <= nan_below
            return np.where(lost, np.nan, ref.rotvec_to_quat(v))

        case = case_of("rotvec_to_quat", rotvec_to_quat, np.zeros((1, 3)), "small-angle")
        diagnosis = diagnose(case)
        return diagnosis and diagnosis.kind

    assert (cause(0), cause(np.inf)) == ("zero-over-zero", None)


def profile_of(error_at, start):
    """Of a subject whose error is a given function of the distance from a singular input."""

    def ask(distances):
        errors = error_at(distances)
        return distances, errors, errors > 64 * EPS

    return Profile(start, float(error_at(np.array(start))), EPS, ask)


def test_an_error_that_ends_at_a_threshold_has_an_edge_and_is_not_rounding():
    profile = profile_of(lambda d: np.where(d < 0.02, d, 0), 0.01)
    assert profile.edge == pytest.approx(0.02, rel=1e-3)
    assert (profile.confined, profile.rounding) == (True, None)


@pytest.mark.parametrize("power", [1, 2])
def test_rounding_that_a_small_divisor_amplifies_fades_without_an_edge(power):
    profile = profile_of(lambda d: np.minimum(EPS / d**power, 1), 1e-5)
    assert (profile.rounding, profile.edge, profile.confined) == (power, None, True)


def test_an_error_that_is_the_same_everywhere_belongs_to_no_singular_input():
    profile = profile_of(lambda d: np.full_like(d, 0.1), 0.01)
    assert (profile.confined, profile.edge, profile.rounding) == (False, None, None)


def test_a_series_that_ends_too_early_shows_as_an_inner_edge():
    profile = profile_of(lambda d: np.where(d < 1e-4, EPS, EPS / d**2), 1.1e-4)
    assert profile.inner_edge == pytest.approx(1e-4, rel=0.02)


@pytest.mark.parametrize(
    ("cause", "evidence", "line", "one_formula", "refuted"),
    [
        ("past-one", "origin", "angle = 2 * acos(w)", False, False),
        ("past-one", "origin", "axis = v / length", False, True),
        ("zero-over-zero", "origin", "axis = v / length", False, False),
        ("zero-over-zero", "origin", "angle = 2 * acos(w)", False, True),
        ("zero-over-zero", "function", "def log(q):", False, False),
        ("band", "function", "def log(q):", False, False),
        ("band", "function", "def log(q):", True, True),
        ("sign", "function", "def log(q):", True, False),
    ],
)
def test_the_source_can_refute_a_cause(cause, evidence, line, one_formula, refuted):
    location = Location(file="lib.py", line=1, excerpt=line, evidence=evidence, span=(1, 1))
    diagnosis = Diagnosis(kind=cause, text="", width=0.01)
    assert is_refuted(diagnosis, location, one_formula) == refuted
