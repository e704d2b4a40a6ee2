"""The Lie group operations: their conventions, their equivalent answers and their diagnoses."""

import io

import numpy as np
import pytest
from light_runs import found, judged
from scipy.spatial.transform import Rotation
from subjects import adapter_of, by_id, failed
from zoo.faults import faults

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.adapters.recordings.reader import read_recording
from rotcheck.adapters.recordings.writer import write_recording
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.profiles import Limits
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions.detection import detect
from rotcheck.suites.offline.vectors import vectors
from rotcheck.suites.oracle import lie

GENERAL = {"only": "*/accuracy/general", "effort": "quick", "cases": 16}
FAULTS = {fault.name: fault for fault in faults()}


def expm(m):
    """SciPy's wakes the BLAS threads for each small matrix, which is slow on a busy machine."""
    total = eye = np.eye(m.shape[-1])
    for k in range(24, 0, -1):
        total = eye + m @ total / k
    return total


def by_definition(side, order, storage="row-major", **declared):
    """A library that knows only the matrix exponential, and differentiates that."""
    linear, angular = (slice(0, 3), slice(3, 6))[:: 1 if order == "linear-first" else -1]

    def hat(twist):
        m = np.zeros((4, 4))
        m[:3, :3], m[:3, 3] = np.cross(np.eye(3), twist[angular]), twist[linear]
        return m

    steps = np.array([np.kron([[0, 1], [0, 0]], hat(d)) for d in np.eye(6)])

    def vee(m):
        twist = np.empty(6)
        twist[linear], twist[angular] = m[:3, 3], m[[2, 0, 1], [1, 2, 0]]
        return twist

    def se3_exp(twist):
        m = expm(hat(twist))
        return Rotation.from_matrix(m[:3, :3]).as_quat(scalar_first=True), m[:3, 3]

    def se3_jacobian(twist):
        x, back = hat(twist), expm(-hat(twist))
        slopes = expm(np.kron(np.eye(2), x) + steps)[:, :4, 4:]
        columns = np.array([vee(back @ s if side == "right" else s @ back) for s in slopes])
        return columns.T if storage == "row-major" else columns

    def so3_jacobian(v):
        return se3_jacobian(np.tile(v, 2))[angular, angular]

    adapter = rotcheck.Adapter("by definition", **declared)
    for function in (se3_exp, se3_jacobian, so3_jacobian):
        adapter.operation(slow=True)(function)
    adapter.operation(name="se3_jacobian_inverse", slow=True)(
        lambda x: np.linalg.inv(se3_jacobian(x))
    )
    return adapter


@pytest.mark.parametrize(
    ("side", "order", "storage"),
    [
        ("left", "linear-first", "row-major"),
        ("right", "angular-first", "row-major"),
        ("right", "linear-first", "column-major"),
        ("left", "angular-first", "column-major"),
    ],
)
def test_each_convention_is_detected_and_passes_once_declared(side, order, storage):
    given = {"jacobian_side": side, "twist_order": order, "matrix_order": storage}
    detected = detect(Session(by_definition(side, order, storage), Limits()))
    others = {"left", "angular-first", "column-major"}
    assert detected.settings == {key: value for key, value in given.items() if value in others}
    assert (detected.overrides, detected.alternatives) == ({}, [])
    assert judged(by_definition(side, order, storage, **given), **GENERAL).passed


@pytest.mark.parametrize(
    ("settings", "function"),
    [
        ({"jacobian_side": "left"}, lambda x: ref.se3_jacobian(-x)),
        (
            {"twist_order": "angular-first"},
            lambda x: np.roll(ref.se3_jacobian(np.roll(x, 3, 1)), 3, (1, 2)),
        ),
    ],
)
def test_an_undeclared_convention_is_graded_as_one_and_gets_its_hint(settings, function):
    (finding,) = found(adapter_of(se3_jacobian=function), **GENERAL)
    assert (finding.grade, finding.hint.settings) == ("convention", settings)


def test_values_are_labelled_in_the_subjects_own_order():
    adapter = adapter_of(
        conventions={"twist_order": "angular-first"}, se3_jacobian=ref.se3_jacobian
    )
    (call,) = found(adapter, **GENERAL)[0].witness.calls
    assert call.inputs[0].labels == ["wx", "wy", "wz", "vx", "vy", "vz"]
    assert call.outputs[0].labels[5:7] == ["m05", "m10"]


def test_either_sign_of_q_and_either_axis_of_a_half_turn_are_right():
    def se3_exp(twist):
        q, translation = ref.se3_exp(twist)
        return -q, translation

    def se3_log(q, translation):
        other = lie.se3_log(q, translation, other_way=True)
        return np.where(q[:, :1] == 0, other, ref.se3_log(q, translation))

    adapter = adapter_of(se3_exp=se3_exp, se3_log=se3_log)
    assert not failed(judged(adapter, only="*/*/half-turn", effort="quick"))


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_longer_twist_is_a_convention_for_as_long_as_it_gives_the_pose_back(precision):
    def se3_log(q, translation):
        wide = q.astype(float), translation.astype(float)
        ways = lie.se3_log(*wide, other_way=True), lie.se3_log(*wide)
        return np.where((q[:, :1] < 0) & (np.abs(q[:, 1:]).max(axis=1)[:, None] > 1e-3), *ways)

    adapter = adapter_of(precision=precision, se3_log=np.errstate(all="ignore")(se3_log))
    (finding,) = found(adapter, effort="quick")
    assert (finding.grade, finding.hint.choice) == ("convention", "angle_range")


def test_the_condition_number_is_allowed_for_and_no_more():
    def full_turn(function):
        adapter = adapter_of(precision="float32", so3_jacobian_inverse=function)
        results = judged(adapter, only="*/accuracy/full-turn", effort="quick")
        return by_id(results)["so3_jacobian_inverse/accuracy/full-turn"]

    sound = full_turn(ref.so3_jacobian_inverse)
    assert (sound.status, "condition number" in sound.worst.allowance_reason) == ("pass", True)
    assert full_turn(lambda v: ref.so3_jacobian_inverse(v * np.float32(1 + 1e-6))).failed
    with pytest.raises(ref.InvalidInputError, match="whole number of turns"):
        ref.so3_jacobian_inverse([0, 0, 2 * np.pi])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "width"),
    [
        ("jacobian-series-ends-barely-early", 2.3e-3),
        ("translation-series-ends-early", 5e-4),
        ("log-by-one-minus-cosine", 0.01),
        ("corner-series-ends-early", 1e-3),
        ("corner-series-ends-barely-early", 0.05),
    ],
)
def test_a_series_that_is_cut_off_too_early_is_named(name, width):
    fault = FAULTS[name]
    (finding,) = found(fault.subject("float32"), only=f"{fault.operation}/*/small-angle")
    assert finding.cause == "cut-off"
    assert finding.diagnosis.width == pytest.approx(width, rel=0.05)


def noisy(size, precision):
    """The reference, with an error of up to `size(angle, ε)` that scatters as rounding does."""

    def so3_jacobian(v):
        angle = np.linalg.norm(v.astype(float), axis=1)
        with np.errstate(all="ignore"):
            error = size(angle, np.finfo(precision).eps) * np.sin(1e4 * np.log(angle + 1e-300))
        return ref.so3_jacobian(v) + error[:, None, None]

    return adapter_of(precision=precision, so3_jacobian=so3_jacobian)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("precision", "width", "power"),
    [("float32", 3e-3, 3), ("float32", 0.02, 4), ("float64", 1e-4, 4)],
)
def test_a_steep_slope_is_one_finding_in_all_the_regions_that_it_reaches(precision, width, power):
    adapter = noisy(lambda angle, eps: np.where(angle > width, eps / angle**power, 0), precision)
    (finding,) = found(adapter, only="*/accuracy/*")
    assert finding.cause == "cut-off"
    assert ("general" in finding.regions) == (precision == "float32")


@pytest.mark.parametrize(
    "size",
    [
        lambda angle, eps: np.minimum(eps / angle, angle),
        lambda angle, eps: np.minimum(eps / angle**2, 1),
        lambda angle, _: 1e-3 * (angle > 1e-3),
        lambda angle, _: 1e-3 * (angle > 1e-3) * (angle < 2e-3),
        lambda angle, _: np.where(angle > 1e-3, 1e-4 / angle, 0),
    ],
    ids=["no edge", "no inside", "no slope", "a sliver", "not rounding"],
)
def test_other_shapes_are_not_called_a_cut_off(size):
    listed = found(noisy(size, "float32"), only="*/accuracy/small-angle")
    assert listed
    assert "cut-off" not in {finding.diagnosis.kind for finding in listed if finding.diagnosis}


def test_a_flipped_corner_is_named():
    subject = FAULTS["inverse-corner-not-negated"].subject("float64")
    (finding,) = found(subject, **GENERAL | {"only": "se3_jacobian_inverse/accuracy/general"})
    assert (finding.diagnosis.kind, finding.diagnosis.part) == ("sign", "the corner block")


@pytest.fixture
def log(tmp_path):
    """Takes an operation, a table and a change to the header; gives the file."""

    def write(name, table, change=lambda names: names):
        file, path = io.StringIO(), tmp_path / "log.csv"
        write_recording(file, OPERATIONS[name], table, "float64")
        header, _, rest = file.getvalue().partition("\n")
        path.write_text(",".join(change(header.strip().split(","))) + "\n" + rest)
        return path

    return write


def test_a_recorded_twist_is_read_by_its_names_and_units(log):
    table = np.array([[180.0, 0, 0, 1, 2, 3, 0, 1, 0, 0, 4, 5, 6]])
    twist = [*(f"twist.angular.{a} (deg)" for a in "xyz"), *(f"twist.linear.{a}" for a in "xyz")]
    path = log("se3_exp", table, lambda _: [*twist, "qw", "qx", "qy", "qz", "tx", "ty", "tz"])
    (chunk,) = read_recording(path, OPERATIONS["se3_exp"], "float64")
    assert chunk.inputs[0] == pytest.approx([1, 2, 3, np.pi, 0, 0])
    assert chunk.outputs[0].tolist() == [0, 1, 0, 0, 4, 5, 6]


@pytest.mark.parametrize(
    ("twist", "complaint"),
    [
        ("wx wy wz vx vy vz", "leaves the order of the matrix open"),
        ("xi0 xi1 xi2 xi3 xi4 xi5", "whether the linear or the angular part comes first"),
    ],
)
def test_a_header_that_leaves_the_order_open_is_refused(log, twist, complaint):
    operation = OPERATIONS["se3_jacobian"]
    table = vectors(operation, "float64", cases=1, seed=0)[:1]
    path = log(operation.name, table, lambda names: [*twist.split(), *names[6:]])
    with pytest.raises(RotcheckError, match=complaint):
        list(read_recording(path, operation, "float64"))
