"""The subject of remeasured-1.json and remeasured-2.json. Like those files, it stays as it is.

Each operation has a fault that commit 2967b39, which recorded the first, measured in another way.
"""

import numpy as np

from rotcheck import Adapter
from rotcheck import reference_impl as ref


def build(clamp=True, twist=0.04, gain=1e-4):
    adapter = Adapter("remeasured")
    adapter.declare("long_path", "it keeps signs", ["slerp"])
    adapter.declare("unit_input", "it is for rotations", ["norm"])
    adapter.declare_accuracy(2e-4, "it uses a table", ["rot_x"])
    bind = adapter.operation(batched=True)

    @bind
    def norm(q):
        return np.sum(q * q, axis=1)

    @bind
    def rot_x(angle):
        return ref.rot_x(angle + gain * np.sin(angle))

    @bind
    def slerp(q0, q1, t):
        q0, q1, t = ref.normalize(q0), ref.normalize(q1), t[:, None]
        arc = np.arccos(np.clip(np.sum(q0 * q1, axis=1, keepdims=True), -1, 1))
        blend = (np.sin((1 - t) * arc) * q0 + np.sin(t * arc) * q1) / np.sin(arc)
        return np.where(arc < 1e-6, q0, blend)

    @bind
    def quat_to_euler(q):
        w, x, y, z = ref.normalize(q).T
        sine = 2 * (w * y - z * x)
        roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
        yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
        return np.stack([roll, np.arcsin(np.clip(sine, -1, 1) if clamp else sine), yaw], axis=1)

    @bind
    def quat_to_axis_angle(q):
        # It does not normalise, and the axis of a tiny turn is too short.
        q = np.where(q[:, :1] < 0, -q, q)
        length = np.linalg.norm(q[:, 1:], axis=1)
        return q[:, 1:] / np.maximum(length, 1e-7)[:, None], 2 * np.arcsin(np.minimum(length, 1))

    @bind
    def rotation_between(a, b):
        spin = ref.axis_angle_to_quat(a, np.full(len(a), twist))
        return ref.multiply(ref.rotation_between(a, b), spin)

    return adapter


adapter = build()
