"""Rotation helpers for the tutorial, with two bugs. Quaternions are (w, x, y, z)."""

import numpy as np


def quat_multiply(a, b):
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    w = aw * bw - ax * bx - ay * by - az * bz
    x = aw * bx + ax * bw + ay * bz - az * by
    y = aw * by - ax * bz + ay * bw + az * bx
    z = aw * bz + ax * by - ay * bx + az * bw
    return np.array([w, x, y, z])


def quat_to_euler(q):
    """Returns (roll, pitch, yaw) in radians."""
    w, x, y, z = q / np.linalg.norm(q)
    sin_pitch = 2 * (w * y - x * z)
    if abs(sin_pitch) > 0.9999:  # gimbal lock
        yaw = np.arctan2(2 * (x * y - w * z), 1 - 2 * (x * x + z * z))
        return np.array([0, np.copysign(np.pi / 2, sin_pitch), yaw])
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.array([roll, np.arcsin(sin_pitch), yaw])


def quat_angle_between(a, b):
    """Returns the angle of the rotation from a to b."""
    cosine = np.dot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b))
    if cosine > 0.999999:
        return 0.0
    return 2 * np.arccos(min(abs(cosine), 1.0))
