"""Subjects in many layouts: one with a fault of every kind, and sound ones that answer unalike."""

from contextlib import suppress
from functools import cache
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest
from light_runs import judged

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.adapters.translation import route
from rotcheck.contract.operations import OPERATIONS
from rotcheck.reference_impl import spec
from rotcheck.suites.oracle import lie
from rotcheck.testing import Caller

PLAIN = [name for name in OPERATIONS if "." not in name]
LAYOUTS = {
    "canonical": {},
    "foreign": {
        None: {"quat_order": "xyzw", "angle_unit": "degrees", "matrix_order": "column-major"}
        | {
            "algebra": "jpl",
            "jacobian_side": "left",
            "twist_order": "angular-first",
            "euler_order": "yzx",
            "forward_axis": "+x",
            "up_axis": "-z",
        }
    },
    # Results change their layout on the way from one call to the next.
    "mixed": {
        "inverse": {"quat_order": "xyzw", "quat_sense": "inverse"},
        "multiply": {"composition": "left-first"},
        "quat_to_euler": {"angle_unit": "degrees", "euler": "ZYX"},
        "quat_to_axis_angle": {"angle_unit": "degrees"},
        "angle_between": {"angle_unit": "degrees"},
        "quat_to_matrix": {"matrix_order": "column-major", "rotation": "passive"},
        "rotation_between": {"quat_order": "xyzw", "rotation": "passive"},
        "look_at": {"quat_order": "xyzw", "rotation": "passive", "forward_axis": "-x"},
        "decompose": {"quat_order": "xyzw", "quat_sense": "inverse"},
        "quat_log": {"quat_order": "xyzw"},
        "swing_twist": {"quat_order": "xyzw", "quat_sense": "inverse"},
        "difference": {"difference_formula": "a-times-inverse-b"},
        "pose_multiply": {"composition": "left-first"},
        "pose_inverse": {"quat_order": "xyzw", "rotation": "passive"},
        "angular_velocity": {"rate_frame": "world"},
    },
    "proper": {None: {"euler": "ZXZ", "quat_sense": "inverse"}},
}


class Restated:
    """The reference with some functions replaced, behind another layout."""

    def __init__(self, layout, precision="float64", **replacements):
        self.inner = rotcheck.Adapter("sample", precision)
        for name in PLAIN:
            function = replacements.get(name, getattr(ref, name))
            self.inner.operation(name=name, batched=True)(function)
            if OPERATIONS[name].sequence:
                self.inner.operation(name=name, batched=True, sequences="ZXZ")(function)
        settings, info = LAYOUTS[layout], self.inner.info
        offers = {
            name: msgspec.structs.replace(info.operations[name], conventions=settings.get(name, {}))
            for name in PLAIN
        }
        self.info = msgspec.structs.replace(
            info, conventions=settings.get(None, {}), operations=offers, manners=()
        )

    def call(self, operation, rows):
        way = route(operation, self.info.conventions_of(operation))
        reply = self.inner.call(way.operation.name, way.inputs.to_canonical(rows))
        reply.values = way.outputs.to_native(reply.values)
        return reply

    def close(self):
        pass


def _euler_with_faults(q, *sequence):
    angles = ref.quat_to_euler(q, *sequence)
    # Small enough to hide in the allowance for a snap, which this subject has not earned.
    gap = np.abs(np.abs(angles[:, 1]) - np.pi / 2)
    angles[:, 0] += 4e-4 * ((gap < 0.01) | (gap > 0.2))
    angles[:, 2] += np.where(angles[:, 2] < -1, 2 * np.pi, 0)
    return np.where(q[:, :1] < -0.9, np.nan, angles)


def _long_axis_angle(q):
    axis, angle = ref.quat_to_axis_angle(q)
    flip = q[:, 0] < 0
    return np.where(flip[:, None], -axis, axis), np.where(flip, 2.001 * np.pi - angle, angle)


def _long_rotvec(q):
    """Only a right rotation is held to a range, so for w < 0 it is a whole turn too long."""
    axis, angle = ref.quat_to_axis_angle(q)
    return axis * np.where(q[:, 0] < 0, angle + 2 * np.pi, angle * 1.1)[:, None]


def _mutating_normalize(q):
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    return q


def _raising_inverse(q):
    if (np.abs(np.linalg.norm(q, axis=1) - 1) > 0.01).any():
        raise ValueError("not unit")
    return ref.inverse(q) * 1.001


def _long_decomposition(m):
    q, scale = ref.decompose(m)
    return q * 1.001, scale * 1.01


def _other_decomposition(m):
    q, scale = ref.decompose(m)
    return ref.multiply(q, [0, 0, 0, 1]), scale * [-1, -1, 1]


def _shadow(q):
    p = ref.quat_to_mrp(q)
    square = np.sum(p * p, axis=1, keepdims=True)
    return np.where(square > 1e-6, -p / square, p)


def _long_tiny_axis(m):
    axis, angle = ref.matrix_to_axis_angle(m)
    return axis * np.where(angle[:, None] < 0.1, 1.001, 1), angle


def _long_twist(q, translation):
    """For w < 0 it gives the pose back but turns too far. Otherwise its linear part is off."""
    twist, long = ref.se3_log(q, translation), (q[:, 0] < 0) & (q[:, 0] > -0.99)
    twist[long] = lie.se3_log(q[long], translation[long], other_way=True)
    twist[~long, :3] *= 1.001
    return twist


def _turned_twist(q, axis):
    """Only the second result is wrong."""
    swing, twist = ref.swing_twist(q, axis)
    return swing, ref.multiply(twist, ref.rot_x(q.dtype.type(1e-3))) * 1.0001


def _other_swing_twist(q, axis):
    """Where q reverses the axis, any twist is right."""
    swing, twist = ref.swing_twist(q, axis)
    free = ref.vector_angle(ref.rotate_vector(q, axis), -axis) < 1e-9
    more = ref.axis_angle_to_quat(ref.normalize(np.c_[0 * free, axis])[:, 1:], 1.0 * free)
    return ref.multiply(swing, ref.conjugate(more)), -ref.multiply(more, twist)


def _moved_further(function):
    return lambda *poses: (function(*poses)[0], function(*poses)[1] * 1.001)


FAULTS = {
    "swing_twist": _turned_twist,
    "vector_angle": lambda a, b: ref.vector_angle(a, b) + 1e-3 * a[:, 0],
    "difference": lambda a, b: ref.difference(a, ref.conjugate(b)),
    "pose_multiply": _moved_further(ref.pose_multiply),
    "pose_inverse": _moved_further(ref.pose_inverse),
    "pose_apply": lambda q, t, point: ref.pose_apply(q, t, point) * 1.001,
    "se3_exp": lambda twist: (ref.se3_exp(twist)[0], ref.se3_exp(twist)[1] * 1.001),
    "se3_log": _long_twist,
    "se3_jacobian_inverse": lambda twist: ref.se3_jacobian_inverse(twist) * 1.001,
    "decompose": _long_decomposition,
    "look_at": lambda view, up: ref.multiply(ref.look_at(view, up), [0.6, 0, 0.1, 0.63**0.5]),
    "quat_to_mrp": lambda q: ref.quat_to_mrp(q) * 1.001,
    "quat_log": lambda q: ref.quat_log(q) * 1.001,
    "dot": lambda a, b: ref.dot(a, b) + 1e-3 * ref.norm(a) * ref.norm(b),
    "angular_velocity": lambda a, b, dt: ref.angular_velocity(a, b, dt) * 1.001,
    "matrix_to_axis_angle": _long_tiny_axis,
    "multiply": lambda a, b: ref.multiply(a, b) + np.array([0, 3e-5, 0, 0], a.dtype),
    "inverse": _raising_inverse,
    "normalize": _mutating_normalize,
    "conjugate": lambda q: ref.conjugate(q) + 1e-3,
    "rot_x": lambda angle: ref.rot_x(angle * (1 + (len(angle) == 3))),
    "rot_y": lambda angle: ref.rot_y(angle) * (np.nan if len(angle) == 4 else 1),
    "rotate_vector": lambda q, v: ref.rotate_vector(q, v) * 1.001,
    "angle_between": lambda a, b: ref.angle_between(a, b) + 1e-3,
    "quat_to_matrix": lambda q: ref.quat_to_matrix(q) * 1.001,
    "quat_to_euler": _euler_with_faults,
    "quat_to_axis_angle": _long_axis_angle,
    "quat_to_rotvec": _long_rotvec,
    "rotation_between": lambda a, b: ref.rotation_between(b, a),
    "slerp": lambda a, b, t: ref.slerp(a, b, t * t),
    "integrate": lambda q, omega, dt: ref.integrate(q, omega, dt * 1.01),
}


def _snapping_euler(q, *sequence):
    return ref.quat_to_euler(q, *sequence) if sequence else spec.quat_to_euler(q)


def _axis_or_zero(q):
    axis, angle = ref.quat_to_axis_angle(q)
    return axis * (angle != 0)[:, None], angle


# Right, and unlike the oracle wherever that is allowed. Negating an end picks the other arc of two.
UNALIKE = {
    "swing_twist": _other_swing_twist,
    "difference": lambda a, b: -ref.difference(a, b),
    "se3_exp": lambda twist: (-ref.se3_exp(twist)[0], ref.se3_exp(twist)[1]),
    "decompose": _other_decomposition,
    "quat_to_mrp": _shadow,
    "look_at": lambda view, up: -ref.look_at(view, up),
    "angular_velocity": lambda a, b, dt: (
        -ref.rotate_vector(ref.multiply(ref.conjugate(a), b), ref.angular_velocity(b, a, dt))
    ),
    "quat_to_euler": _snapping_euler,
    "quat_to_axis_angle": _axis_or_zero,
    "slerp": lambda a, b, t: -ref.slerp(a, -b, t),
    "rotation_between": lambda a, b: ref.conjugate(ref.rotation_between(b, a)) * -1,
    "euler_to_quat": lambda *angles: -ref.euler_to_quat(*angles),
    "matrix_to_quat": lambda m: -ref.matrix_to_quat(m),
}


FIRST_HAND = (
    "se3_*/accuracy/large-translation",
    *("pose_*/accuracy/large-translation", "swing_twist/accuracy/swing-180"),
    *("look_at/accuracy/*up", "decompose/accuracy/[mt]*", "quat_log/accuracy/full-turn"),
    *("angular_velocity/accuracy/orthogonal", "dot/accuracy/non-unit"),
    *(
        "*/accuracy/general",
        "quat_to_euler/accuracy/*pole*",
        "euler_to_quat/accuracy/*pole*",
        "slerp/accuracy/orthogonal",
        "*/range/general",
    ),
    *("*/range/negative-w", "*/range/half-turn", "*/roll-zero/*", "inverse/accuracy/non-unit"),
    *("rot_?/batch/*", "normalize/arguments-untouched/*", "quat_to_matrix/round-trip/general"),
)
LAWS = (
    *("matrix_to_axis_angle/unit-axis/*", "*/own-axes/*", "*/matches-product/*", "*/undoes/*"),
    *("*/chain/general", "*/round-trip/general", "*/round-trip/near-pole*", "*/unit-norm/general"),
    *("*/orthogonality/general", "*/double-cover/general", "*/cancels/*", "*/reverses/*"),
    *("multiply/[hnm]*/general", "*/attitude-error/*", "*/associative/*", "*/composition-order/*"),
    *("*/moves-axis/*", "*/swapped/*", "*/matches-rotation/*"),
    *("*/matches-matrix/*", "slerp/[smc]*/general", "slerp/shortest-path/negative-dot"),
)


def _judged(subject, only, **keywords):
    return judged(subject, only=only, effort="quick", cases=32, **keywords).subjects[0]


@cache
def _sample(layout, precision="float64", profile="spec"):
    broken = Restated(layout, precision, **FAULTS)
    subject = _judged(broken, FIRST_HAND, profile=profile)
    # With no accuracy check to take the blame, each law has to be written out in full.
    lenient = (rotcheck.Override("*/accuracy/*", 10, "so that the laws stand alone"),)
    laws = _judged(broken, LAWS, profile=profile, tolerances=lenient)
    alone = [check for check in laws.checks if check.failed and not check.cause]
    sound = [Restated(layout, precision)]
    if (precision, profile) == ("float64", "spec"):
        sound.append(Restated(layout, **UNALIKE))
    failed = [check for check in subject.checks if check.failed]
    return SimpleNamespace(broken=broken, sound=sound, subject=subject, checks=failed + alone)


@pytest.fixture(scope="session")
def sample():
    """Takes a layout; gives the subjects, and the failing checks of the broken one."""
    return _sample


@pytest.fixture(scope="session")
def subject():
    """The broken subject's results for three checks, which take far less time than a sample."""
    only = ["conjugate/accuracy/general", "norm/accuracy/general", "rot_x/batch/general"]
    return _judged(Restated("mixed", **FAULTS), only)


@pytest.fixture(scope="session")
def restated():
    return Restated


@pytest.fixture(scope="session")
def outcomes():
    """Runs pytest source on a subject in this process. Gives whether each test passed."""

    def run(source, subject):
        names = {}
        exec(compile(source, "snippet", "exec"), names)
        passed = {name: False for name in names if name.startswith("test_")}
        for name in passed:
            with suppress(AssertionError):
                names[name](subject if isinstance(subject, Caller) else Caller(subject))
                passed[name] = True
        return passed

    return run
