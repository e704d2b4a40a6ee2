"""The subject of revised-1.json, which commit 2967b39 recorded. Like that file, it stays as it is.

A later revision of rotcheck bears on each of its operations. `build` can add one fault to one.
"""

import numpy as np

from rotcheck import Adapter
from rotcheck import reference_impl as ref
from rotcheck.contract.errors import SubjectCrashError

ERRORS = {"nan": np.nan, "gross": 0.5, "slight": 3e-3, "tiny": 1e-10}
FAULTS = (*ERRORS, "raises", "crashes", "changes", "refuses")


def some(first):
    """About a third of the cases, by their first number."""
    return np.sin(40 * first.reshape(len(first), -1)[:, 0]) > 0.5


def refuse_beyond_pi(angle):
    if np.any(np.abs(angle) > np.pi):
        raise ValueError("the angle must be from -pi to pi")
    return angle


def signed_blend(q0, q1, t):
    return ref.normalize(ref.normalize(q0) * (1 - t[:, None]) + ref.normalize(q1) * t[:, None])


def mostly_signed_blend(q0, q1, t):
    return np.where((t > 0.8)[:, None], ref.nlerp(q0, q1, t), signed_blend(q0, q1, t))


def signed_angle(a, b):
    short = ref.angle_between(a, b)
    return np.where(np.sum(a * b, axis=1) < 0, 2 * np.pi - short, short)


OPERATIONS = {
    # Under long_path: the short arc after all, the signed one, and now one and now the other.
    "slerp": ref.slerp,
    "angle_between": signed_angle,
    "nlerp": mostly_signed_blend,
    # A choice waives one of its regions.
    "norm": lambda q: np.sum(q * q, axis=1),
    # It has a declared accuracy, beside a choice that does not bear on it.
    "rotvec_to_quat": lambda v: ref.rotvec_to_quat(
        v * (1 + 1e-5 / (1 + np.abs(v).max(1)[:, None]))
    ),
    # It takes any angle, and is inaccurate. The others refuse some: by the batch, and one by one.
    "rot_x": lambda angle: ref.rot_x(angle + 1e-4 * np.sin(angle)),
    "rot_y": lambda angle: ref.rot_y(refuse_beyond_pi(angle)),
    "rot_z": lambda angle: ref.rot_z(refuse_beyond_pi(angle) + 1e-4),
    # It crashes on some input of another length.
    "conjugate": ref.conjugate,
}


def build(spoilt="", fault=""):
    class Crashing(Adapter):
        def call(self, operation, rows):
            fatal = (operation == "conjugate") & (rows[:, 0] > 100)
            fatal |= (operation == spoilt and fault == "crashes") & some(rows)
            if fatal.any():
                raise SubjectCrashError("the subject crashed", int(np.argmax(fatal)))
            return super().call(operation, rows)

    def with_fault(function):
        def call(first, *others):
            hit = some(first)
            if fault == "raises" and hit.any():
                raise KeyError("lost")
            if fault == "refuses" and first.ndim == 1:
                refuse_beyond_pi(first)
            result = np.array(function(first, *others))
            result.reshape(len(hit), -1)[hit, -1] += ERRORS.get(fault, 0)
            if fault == "changes":
                first[hit] *= 2
            return result

        return call

    def one_by_one(function):
        return lambda angle: function(np.array([angle]))[0]

    adapter = Crashing("revised")
    adapter.declare("long_path", "it keeps signs")
    adapter.declare("unit_input", "it is for rotations", ["norm"])
    adapter.declare_accuracy(1e-4, "it uses a table", ["rotvec_to_quat"])
    for name, function in OPERATIONS.items():
        bound, batched = with_fault(function) if name == spoilt else function, name != "rot_z"
        adapter.operation(name=name, batched=batched)(bound if batched else one_by_one(bound))
    return adapter


adapter = build()
