"""A rotcheck adapter. Replace the examples with calls to your own code, then run

    rotcheck check my_adapter.py

Unless you declare otherwise: quaternions are (w, x, y, z), matrices row-major, angles in radians.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rotcheck import Adapter

if TYPE_CHECKING:  # an old NumPy, which --python may meet, has no such types
    from numpy.typing import ArrayLike, NDArray

    Array = NDArray[np.floating]

# Conventions are keywords, such as quat_order="xyzw".
adapter = Adapter("mylib", precision="float64")


@adapter.operation
def multiply(a: Array, b: Array) -> ArrayLike:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return [
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    ]


@adapter.operation
def conjugate(q: Array) -> ArrayLike:
    return [q[0], -q[1], -q[2], -q[3]]


@adapter.operation
def quat_to_matrix(q: Array) -> ArrayLike:
    w, x, y, z = q
    s = 2 / (w * w + x * x + y * y + z * z)
    return [
        [1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)],
        [s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x)],
        [s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y)],
    ]


@adapter.operation
def axis_angle_to_quat(axis: Array, angle: float) -> ArrayLike:
    return [np.cos(angle / 2), *(axis * np.sin(angle / 2))]


# To check a second function for an operation, name it:
# adapter.operation(name="quat_to_matrix", function="to_matrix_fast")(to_matrix_fast)

# If your docs state a precondition, say so:
# adapter.declare("unit_input", "the README asks for unit quaternions", ["quat_to_matrix"])
