"""Faults that show only for a list, an integer array, or an output that is also an input.

Each is a substitution in one of the sound functions here, which take one case at a time.
"""

import inspect
import math
from typing import Any, NamedTuple

import numpy as np

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Array


def multiply(a: Array, b: Array, out: Array) -> None:
    a, b = np.array(a, float), np.array(b, float)
    out[0] = a[0] * b[0] - a[1:] @ b[1:]
    out[1:] = a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:])


def rotate_vector(q: Array, v: Array, out: Array | None = None) -> Array:
    q = np.divide(q, np.linalg.norm(q))
    out = np.empty_like(v, dtype=float) if out is None else out
    twice = 2 * np.cross(q[1:], v)
    out[:] = v + q[0] * twice + np.cross(q[1:], twice)
    return out


def nlerp(q0: Array, q1: Array, t: float) -> Array:
    q0, q1 = np.divide(q0, np.linalg.norm(q0)), np.divide(q1, np.linalg.norm(q1))
    blend = (1 - t) * q0 + math.copysign(t, q0 @ q1) * q1
    return np.asarray(blend / np.linalg.norm(blend))


def quat_to_mrp(q: Array) -> Array:
    q = np.asarray(q, float)
    near = q if q[0] >= 0 else -q
    return np.asarray(np.divide(near[1:], np.linalg.norm(near) + near[0]))


def quat_to_rotvec(q: Array) -> Array:
    sine = math.hypot(*q[1:])
    if sine < 1e-9 * abs(q[0]):
        return np.asarray(np.divide(q[1:], q[0]) * 2)
    half = math.copysign(math.atan2(sine, abs(q[0])), q[0])
    return np.asarray(np.multiply(q[1:], 2 * half / sine))


def rotvec_to_quat(v: Array) -> Array:
    half = math.hypot(*v) / 2
    q = np.empty(4)
    q[0], q[1:] = math.cos(half), np.multiply(v, np.sinc(half / math.pi) / 2)
    return q


SOUND = (multiply, rotate_vector, nlerp, quat_to_mrp, quat_to_rotvec, rotvec_to_quat)


class Fault(NamedTuple):
    name: str
    operation: str
    old: str
    new: str
    cause: str

    def subject(self) -> Adapter:
        source = inspect.getsource(globals()[self.operation])
        if source.count(self.old) != 1:
            raise ValueError(f"{self.name} must change one place in {self.operation}")
        scope: dict[str, Any] = dict(globals())
        exec(source.replace(self.old, self.new), scope)
        adapter = Adapter(self.name)
        adapter.operation(scope[self.operation])
        return adapter


FAULTS = (
    Fault("first-factor-not-copied", "multiply", "np.array(a,", "np.asarray(a,", "aliased-output"),
    Fault("second-factor-not-copied", "multiply", "np.array(b,", "np.asarray(b,", "aliased-output"),
    Fault(
        "vector-added-last",
        "rotate_vector",
        "out[:] = v + q[0] * twice + np.cross(q[1:], twice)",
        "out[:] = q[0] * twice + np.cross(q[1:], twice); out += v",
        "aliased-output",
    ),
    Fault("negates-a-list", "quat_to_mrp", "q = np.asarray(q, float)", "pass", "list-argument"),
    Fault(
        "divides-a-list-near-zero",
        "quat_to_rotvec",
        "np.divide(q[1:], q[0]) * 2",
        "q[1:] / q[0] * 2",
        "list-argument",
    ),
    Fault("result-like-the-vector", "rotate_vector", "v, dtype=float", "v", "integer-array"),
    Fault("type-of-the-input", "rotvec_to_quat", "(4)", "(4, np.array(v).dtype)", "integer-array"),
)
