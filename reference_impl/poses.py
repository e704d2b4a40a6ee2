"""Poses. A rotation q and a translation t take a point x to R(q) x + t."""

from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.action import rotate_vector
from rotcheck.reference_impl.arguments import NONZERO_QUAT, VECTOR, give, quiet, take
from rotcheck.reference_impl.kernels import balanced, conjugated, product, unit


@quiet
def pose_apply(q: ArrayLike, t: ArrayLike, point: ArrayLike) -> Array:
    """Return the point rotated by q and then moved by t, which is R(q) point + t.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print(ref.pose_apply(ref.rot_z(np.pi / 2), [10, 0, 0], [1, 2, 3]).round(3))
    [8. 1. 3.]
    """
    q, t, point = take(q=(q, NONZERO_QUAT), t=(t, VECTOR), point=(point, VECTOR))
    (turned,) = take(point=(rotate_vector(give(q), give(point)), VECTOR))
    return give(turned + t)


@quiet
def pose_multiply(
    q0: ArrayLike, t0: ArrayLike, q1: ArrayLike, t1: ArrayLike
) -> tuple[Array, Array]:
    """Return the pose (q, t) that applies (q1, t1) first, and then (q0, t0).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> q, t = ref.pose_multiply(ref.rot_z(np.pi / 2), [10, 0, 0], ref.identity(), [1, 2, 3])
    >>> print(q.round(3), t.round(3))
    [0.707 0.    0.    0.707] [8. 1. 3.]
    """
    q0, t0, q1, t1 = take(
        q0=(q0, NONZERO_QUAT), t0=(t0, VECTOR), q1=(q1, NONZERO_QUAT), t1=(t1, VECTOR)
    )
    return give(unit(product(balanced(q0), balanced(q1)))), pose_apply(give(q0), give(t0), give(t1))


@quiet
def pose_inverse(q: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
    """Return the pose that undoes (q, t), which is (q⁻¹, -R(q)ᵀ t).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> q, t = ref.pose_inverse(ref.rot_z(np.pi / 2), [10, 0, 0])
    >>> print(ref.pose_apply(q, t, [8, 1, 3]).round(3))
    [1. 2. 3.]
    """
    q, t = take(q=(q, NONZERO_QUAT), t=(t, VECTOR))
    back = conjugated(q)
    return give(unit(back)), rotate_vector(give(back), give(-t))
