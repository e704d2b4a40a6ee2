"""Conventions and causes for matrices, views and rates. No subject uses rotcheck's translation."""

from functools import partial

import light_runs
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from subjects import adapter_of
from zoo.faults import faults

import rotcheck
from rotcheck import reference_impl as ref

GENERAL = {"only": "*/accuracy/general", "effort": "quick"}
found = partial(light_runs.found, **GENERAL)


def turn(q):
    return Rotation.from_quat(q, scalar_first=True)


def camera(forward_axis, up_axis):
    def look_at(view, up):
        ahead = view / np.linalg.norm(view, axis=1, keepdims=True)
        above = np.cross(ahead, np.cross(up, ahead))
        above /= np.linalg.norm(above, axis=1, keepdims=True)
        world = np.stack([ahead, above, np.cross(ahead, above)], axis=2)
        body = np.array([forward_axis, up_axis, np.cross(forward_axis, up_axis)])
        return Rotation.from_matrix(world @ body).as_quat(scalar_first=True)

    return look_at


def world_rate(q0, q1, dt):
    return (turn(q1) * turn(q0).inv()).as_rotvec() / dt[:, None]


def by_rows(m):
    scale = np.linalg.norm(m, axis=2)
    return Rotation.from_matrix(m / scale[:, :, None]).inv().as_quat(scalar_first=True), scale


FOREIGN = {
    "OpenGL": ({"forward_axis": "-z"}, {"look_at": camera([0, 0, -1], [0, 1, 0])}),
    "x ahead": (
        {"forward_axis": "+x", "up_axis": "+z"},
        {"look_at": camera([1, 0, 0], [0, 0, 1])},
    ),
    "y down": ({"up_axis": "-y"}, {"look_at": camera([0, 0, 1], [0, -1, 0])}),
    "world rates": ({"rate_frame": "world"}, {"angular_velocity": world_rate}),
    "row vectors": ({"matrix_order": "column-major"}, {"decompose": by_rows}),
    "passive": (
        {"rotation": "passive"},
        {
            "multiply": ref.multiply,
            "unrotate_vector": lambda q, v: turn(q).apply(v),
            "rotvec_to_matrix": lambda v: Rotation.from_rotvec(-v).as_matrix(),
        },
    ),
    "jpl": (
        {"algebra": "jpl"},
        {
            "multiply": lambda a, b: ref.multiply(b, a),
            "matrix_to_rotvec": lambda m: -Rotation.from_matrix(m).as_rotvec(),
        },
    ),
    "yaw first": (
        {"euler": "ZYX", "angle_unit": "degrees"},
        {"matrix_to_euler": lambda m: Rotation.from_matrix(m).as_euler("ZYX", degrees=True)},
    ),
    "degrees a step": (
        {"angle_unit": "degrees"},
        {"rotate_towards": lambda a, b, limit: ref.rotate_towards(a, b, np.radians(limit))},
    ),
    "scalar last": (
        {"quat_order": "xyzw"},
        {
            "quat_to_mrp": lambda q: Rotation.from_quat(q).as_mrp(),
            "quat_log": lambda q: np.roll(ref.quat_log(np.roll(q, 1, 1)), -1, 1),
        },
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FOREIGN)
def test_a_convention_is_detected_and_its_hint_clears_the_finding(name):
    settings, functions = FOREIGN[name]
    assert not found(adapter_of(conventions=settings, **functions))
    detection = rotcheck.detect(adapter_of(**functions))
    assert settings in [detection.settings, *detection.alternatives]
    assert not detection.overrides
    # The camera has no answer along up, which a second look under the hint finds.
    findings = [f for f in found(adapter_of(**functions)) if not f.unanswered]
    assert {finding.grade for finding in findings} == {"convention"}
    hinted = {key: value for finding in findings for key, value in finding.hint.settings.items()}
    assert not found(adapter_of(conventions=hinted, **functions))


def test_angles_of_a_named_sequence_may_be_stored_by_axis():
    def subject(**conventions):
        adapter = rotcheck.Adapter("mine")

        @adapter.operation(batched=True, sequences="YXZ", **conventions)
        def euler_to_matrix(angles, sequence):
            return Rotation.from_euler(sequence, angles[:, [1, 0, 2]]).as_matrix()

        return adapter

    (finding,) = found(subject())
    assert finding.hint.settings == {"euler_order": "xyz"}
    assert not found(subject(euler_order="xyz"))
    assert rotcheck.detect(subject()).overrides == {"euler_to_matrix.YXZ": {"euler_order": "xyz"}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "part"),
    [
        ("rodrigues-entry-sign", "one-entry", "m21"),
        ("mirror-lost-from-scale", "sign", "scale x"),
        ("rate-from-signed-log", "long-path", ""),
        ("step-not-clamped", None, None),
    ],
)
def test_a_fault_is_one_finding_with_a_true_cause(name, kind, part):
    fault = next(fault for fault in faults() if fault.name == name)
    (finding,) = found(fault.subject("float64"), only=f"{fault.operation}/accuracy/*")
    cause = finding.diagnosis
    assert (finding.grade, cause and cause.kind, cause and cause.part) == ("wrong", kind, part)


def test_a_decomposition_that_answers_invalid_input_is_surveyed():
    (subject,) = rotcheck.check(
        adapter_of(decompose=lambda m: (np.tile([1.0, 0, 0, 0], (len(m), 1)), m[:, 0])), **GENERAL
    ).subjects
    assert "the identity" in {entry.detail for entry in subject.invalid_input}
