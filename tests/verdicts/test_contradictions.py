"""Functions that disagree with each other are wrong, and no hint or detected setting hides it."""

import io
from functools import partial

import light_runs
import numpy as np
import pytest
from rich.console import Console
from subjects import adapter_of

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.profiles import Limits
from rotcheck.reports import terminal_detection
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.conventions.layout import misreading
from rotcheck.suites.engine.trial import examiner_for

found = partial(light_runs.found, effort="quick", only="*/accuracy/general")


def detected(adapter):
    console = Console(file=io.StringIO(), width=1000)
    terminal_detection.show(console, rotcheck.detect(adapter))
    return console.file.getvalue()


def transposed(function):
    return lambda *arguments: function(*arguments).transpose(0, 2, 1)


def scalar_first(q):
    return np.roll(q, 1, axis=1)


OPPOSED = {
    "declared column-major": lambda: adapter_of(
        "multiply",
        "quat_to_matrix",
        conventions={"matrix_order": "column-major"},
        rotvec_to_matrix=transposed(ref.rotvec_to_matrix),
    ),
    "nothing declared": lambda: adapter_of(
        "rotvec_to_matrix", "matrix_to_rotvec", quat_to_matrix=transposed(ref.quat_to_matrix)
    ),
}


@pytest.mark.parametrize("name", OPPOSED)
def test_functions_that_turn_opposite_ways_are_wrong(name):
    adapter = OPPOSED[name]()
    (finding,) = found(adapter)
    assert (finding.grade, finding.hint) == ("wrong", None)
    assert "quat_to_matrix turns the opposite way from rotvec_to_matrix" in finding.diagnosis.text

    assert [*rotcheck.detect(adapter).contradictions] == ["quat_to_matrix"]
    text = detected(adapter)
    assert "fits both quat_to_matrix and rotvec_to_matrix" in text
    assert "quat_to_matrix contradicts its declaration" in text
    assert 'quat_sense="inverse"' not in text
    assert "@adapter.operation" not in text


def test_conjugate_quaternions_are_a_convention_where_a_conversion_shows_them():
    adapter = adapter_of(
        "rotvec_to_matrix",
        quat_to_matrix=transposed(ref.quat_to_matrix),
        rot_z=lambda angle: ref.rot_z(-angle),
    )
    (finding,) = found(adapter)
    assert (finding.grade, finding.hint.settings) == ("convention", {"quat_sense": "inverse"})
    assert not rotcheck.detect(adapter).contradictions


def test_an_undeclared_layout_hides_no_contradiction_and_shares_no_blame():
    adapter = adapter_of(
        rotate_vector=lambda q, v: ref.rotate_vector(scalar_first(q), v),
        rot_z=lambda angle: np.roll(ref.rot_z(angle), -1, axis=1),
        unrotate_vector=lambda q, v: ref.rotate_vector(scalar_first(q), v),
    )
    fault, layout = found(adapter)
    assert (fault.grade, fault.operations) == ("wrong", ["unrotate_vector"])
    assert "rotate_vector" in fault.diagnosis.text.replace("unrotate_vector", "")
    assert layout.hint.settings == {"quat_order": "xyzw"}


def test_two_undeclared_euler_conventions_contradict_each_other():
    adapter = adapter_of(
        euler_to_quat=lambda angles: ref.euler_to_quat(angles, "YXZ"),
        euler_to_matrix=lambda angles: ref.euler_to_matrix(angles, "ZXY"),
    )
    assert {finding.grade for finding in found(adapter)} == {"wrong"}
    assert rotcheck.detect(adapter).contradictions


def test_one_euler_sequence_cannot_have_a_convention_of_its_own():
    adapter = rotcheck.Adapter("mine")

    @adapter.operation(batched=True, sequences=["XYZ", "ZXY"])
    def euler_to_matrix(angles, sequence):
        return ref.euler_to_matrix(np.radians(angles) if sequence == "ZXY" else angles, sequence)

    (finding,) = found(adapter)
    assert finding.grade == "wrong"
    assert "euler_to_matrix.ZXY disagrees with euler_to_matrix.XYZ" in finding.diagnosis.text


def test_a_left_jacobian_in_columns_contradicts_nothing():
    adapter = adapter_of(
        "so3_jacobian", "rotate_vector", quat_to_matrix=transposed(ref.quat_to_matrix)
    )
    (finding,) = found(adapter)
    assert finding.hint.settings == {"matrix_order": "column-major"}
    assert "disagree" not in detected(adapter)


def test_detect_warns_of_two_settings_that_cancel():
    adapter = adapter_of("quat_to_matrix", rotate_vector=ref.unrotate_vector)
    assert "As declared, rotate_vector and quat_to_matrix disagree" in detected(adapter)


def test_detect_holds_a_named_sequence_to_its_declared_order():
    adapter = rotcheck.Adapter("mine")
    bind = partial(adapter.operation, batched=True, sequences="ZXY", euler_order="xyz")
    bind(name="euler_to_quat")(ref.euler_to_quat)
    bind(name="euler_to_matrix")(lambda a, order: ref.euler_to_matrix(a[:, [2, 0, 1]], order))
    detection = rotcheck.detect(adapter)
    assert detection.misdeclared == ["euler_to_quat.ZXY"]
    follows, declared = detection.departures["euler_to_quat.ZXY"]
    assert (follows[-7:], declared[-7:]) == ("z, x, y", "x, y, z")


def test_a_convention_explains_only_the_cases_that_it_mends():
    def rot_z(angle):
        return ref.rot_z(np.where(angle == 1, 2, -angle))

    session = Session(adapter_of(rot_z=rot_z), Limits())
    examiner, layout = examiner_for(session, "rot_z/accuracy/general"), misreading(session, "rot_z")
    # The second case is wrong either way, and the third is right either way.
    explained = [layout.explains(examiner.evaluate(np.array([[a]]))) for a in (0.5, 1.0, 0.0)]
    assert explained == [True, False, False]
