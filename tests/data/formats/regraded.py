"""The subjects of regraded-2.json, which commit 3a4ef19 recorded. Both files stay as they are.

Later releases grade or explain their failures in another way. `build` can add one fault to each.
"""

import numpy as np

from rotcheck import Adapter
from rotcheck import reference_impl as ref


def limited_step(q, omega, dt):
    angle = np.linalg.norm(omega, axis=1) * np.abs(dt)
    return ref.integrate(q, omega, dt / np.maximum(angle, 1))


def slightly_long_step(q, omega, dt):
    return ref.integrate(q, omega, dt * (1 + 1e-4))


def unit_inverse(q):
    return ref.normalize(ref.conjugate(q))


def frame_without_fallback(forward, up):
    ahead = forward / np.linalg.norm(forward, axis=1, keepdims=True)
    side = np.cross(up, ahead)
    with np.errstate(all="ignore"):
        side /= np.linalg.norm(side, axis=1, keepdims=True)
    # A view along up gets some answer that has nothing to do with it.
    lost = ~np.isfinite(side).all(axis=1, keepdims=True)
    top = np.where(lost, up, np.cross(ahead, np.nan_to_num(side)))
    return np.where(lost, [[0.8, 0.2, 0.4, 0.4]], ref.look_at(forward, top))


def is_along_up(forward, up):
    lengths = np.linalg.norm(forward, axis=1) * np.linalg.norm(up, axis=1)
    return np.linalg.norm(np.cross(forward, up), axis=1) <= 1e-14 * lengths


def refusing_look_at(forward, up):
    if is_along_up(forward, up).any():
        raise ValueError("the view is along up")
    return ref.look_at(forward, up)


def nan_along_up(forward, up):
    return np.where(is_along_up(forward, up)[:, None], np.nan, ref.look_at(forward, up))


def unfinished(a, b):
    raise NotImplementedError("to be written")


def mistyped(a, b):
    raise TypeError("a list is no number")


def transposed(q):
    return ref.quat_to_matrix(q).swapaxes(1, 2)


def one_at_a_time(q, v):
    """It assumes unit length, and its scalar part broadcasts only for one case or three."""
    twice = 2 * np.cross(q[:, 1:], v)
    return v + q[:, 0] * twice + np.cross(q[:, 1:], twice)


SUBJECTS = {
    "limited": {"integrate": limited_step},
    "inaccurate": {"integrate": slightly_long_step},
    "normalising": {"inverse": unit_inverse},
    "no-fallback": {"look_at": frame_without_fallback},
    "refusing": {"look_at": refusing_look_at},
    "unfinished": {"rotation_between": unfinished},
    "contradicting": {
        "quat_to_matrix": transposed,
        "axis_angle_to_matrix": ref.axis_angle_to_matrix,
    },
    "unbatched": {"rotate_vector": one_at_a_time},
}
ONLY = [
    "integrate/accuracy/large-angle",
    "inverse/accuracy/non-unit",
    "look_at/accuracy/*along-up",
    "rotation_between/accuracy/*opposite",
    "quat_to_matrix/accuracy/general",
    "quat_to_matrix/accuracy/small-angle",
    "rotate_vector/accuracy/non-unit",
    "rotate_vector/computed/small-angle",
    "rotate_vector/accuracy/general",
    "rotate_vector/batch/general",
]


def spoilt(function, fault):
    """With a fault in about one case in thirty."""

    def call(first, *others):
        hit = np.sin(400 * first[:, -1]) > 0.995
        if fault == "raises" and hit.any():
            raise KeyError("lost")
        result = np.array(function(first, *others), order="C")
        result.reshape(len(hit), -1)[hit, -1] += {"nan": np.nan, "gross": 0.5}.get(fault, 0)
        return result

    return call


def build(name, fault=None):
    """`fault` is "nan", "raises" or "gross", or a function to take the place of the first."""
    adapter = Adapter(name, matrix_order="row-major")
    for index, (operation, function) in enumerate(SUBJECTS[name].items()):
        if fault and not index:
            function = fault if callable(fault) else spoilt(function, fault)
        adapter.operation(name=operation, batched=True)(function)
    return adapter
