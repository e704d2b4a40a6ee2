"""The Jacobians of SO(3), and the exponential, logarithm and Jacobians of SE(3).

A twist is (linear, angular). With the angle θ, its half h, and the cross-product matrix K of the
unit axis a, each 3 × 3 matrix here is I + α K + β K². A prime is the derivative by θ.

                α               β             α′                          β′
    Jacobian    -2 sin² h / θ   θ g           2 sin² h / θ² - sin θ / θ   -α - g
    inverse     h               1 - h cot h   1/2                         g (h / sin h)²

Here g = (θ - sin θ)/θ², which is the only term that needs a series: K has unit size, so α and β
need only a small absolute error. The inverse's β/θ is computed as the Jacobian's β′ at h, times h /
(2 sin h), which does not cancel either.

The corner block of a 6 × 6 Jacobian is the derivative of the 3 × 3 matrix in the direction of the
linear part. With that part split into s a and a vector u at right angles to a, the corner is

    s (α′ K + β′ K²) + (α/θ) [u]× + (β/θ) (a uᵀ + u aᵀ).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import NONZERO_QUAT, VECTOR, Form, give, quiet, refuse, take
from rotcheck.reference_impl.kernels import (
    axis_and_half_angle,
    balanced,
    canonical,
    cross,
    half_exp,
    inner,
    polar,
)

TWIST = Form((6,))


class _Coefficients(NamedTuple):
    """α and β divided by the angle, and the derivatives of α and β with respect to the angle."""

    alpha: Array
    beta: Array
    alpha_slope: Array
    beta_slope: Array


def _sinc(x: Array) -> Array:
    return np.where(x == 0, 1, np.sin(x) / x)


def _sine_gap(x: Array) -> Array:
    """(x - sin x)/x². Below 1 the difference cancels, and nine terms of the series are exact."""
    series = np.ones_like(x)
    for n in range(18, 2, -2):
        series = 1 - series * (x * x) / (n * (n + 1))
    gap: Array = np.where(x < 1, series * x / 6, (1 - _sinc(x)) / x)
    return gap


def _of_jacobian(theta: Array) -> _Coefficients:
    """α = (cos θ - 1)/θ and β = 1 - sin θ/θ."""
    versine, gap = _sinc(theta / 2) ** 2 / 2, _sine_gap(theta)
    return _Coefficients(-versine, gap, versine - _sinc(theta), theta * versine - gap)


def _of_inverse(theta: Array) -> _Coefficients:
    """α = θ/2 and β = 1 - (θ/2) cot(θ/2)."""
    sinc, half = _sinc(theta / 2), np.full_like(theta, 0.5)
    at_pole = np.abs(sinc) <= np.finfo(theta.dtype).eps
    refuse(np.asarray(at_pole), "the angle is a whole number of turns, where there is no inverse")
    beta = _of_jacobian(theta / 2).beta_slope / (2 * sinc)
    return _Coefficients(half, beta, half, _sine_gap(theta) / sinc**2)


def _skew(v: Array) -> Array:
    x, y, z = v
    zero = np.zeros_like(x)
    return np.array([[zero, -z, y], [z, zero, -x], [-y, x, zero]])


def _skew_squared(axis: Array) -> Array:
    square: Array = axis[:, None] * axis
    for i in range(3):
        square[i, i] = -(axis[i - 1] ** 2 + axis[i - 2] ** 2)
    return square


def _matrix(axis: Array, theta: Array, c: _Coefficients) -> Array:
    m: Array = (theta * c.alpha) * _skew(axis) + (theta * c.beta) * _skew_squared(axis)
    for i in range(3):
        m[i, i] += 1
    return m


def _applied(axis: Array, theta: Array, c: _Coefficients, v: Array) -> Array:
    """Multiply v by the transpose of `_matrix`, which is the left Jacobian or its inverse."""
    across = cross(axis, v)
    result: Array = v + ((theta * c.beta) * cross(axis, across) - (theta * c.alpha) * across)
    return result


def _blocks(linear: Array, axis: Array, theta: Array, c: _Coefficients) -> Array:
    """Build a 6 × 6 Jacobian. Its corner is the diagonal block's derivative along `linear`."""
    along = inner(axis, linear)
    across = linear - along * axis
    outer = axis[:, None] * across
    corner = along * (c.alpha_slope * _skew(axis) + c.beta_slope * _skew_squared(axis))
    corner += c.alpha * _skew(across) + c.beta * (outer + outer.swapaxes(0, 1))
    m = np.zeros((6, 6, *theta.shape), theta.dtype)
    m[:3, :3] = m[3:, 3:] = _matrix(axis, theta, c)
    m[:3, 3:] = corner
    return m


@quiet
def so3_jacobian(v: ArrayLike) -> Array:
    """Return the right Jacobian J of a rotation vector v, with exp(v + d) ≈ exp(v) exp(J d).

    For the left Jacobian, pass -v.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> print((ref.so3_jacobian([0, 0, np.pi / 2]) @ [1, 0, 1]).round(3))
    [ 0.637 -0.637  1.   ]
    """
    axis, theta = polar(*take(v=(v, VECTOR)))
    return give(_matrix(axis, theta, _of_jacobian(theta)), 2)


@quiet
def so3_jacobian_inverse(v: ArrayLike) -> Array:
    """Return the inverse of `so3_jacobian`. There is none for a whole number of full turns.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> v = [0.1, 0.2, 0.3]
    >>> np.allclose(ref.so3_jacobian_inverse(v) @ ref.so3_jacobian(v), np.eye(3))
    True
    """
    axis, theta = polar(*take(v=(v, VECTOR)))
    return give(_matrix(axis, theta, _of_inverse(theta)), 2)


@quiet
def se3_exp(twist: ArrayLike) -> tuple[Array, Array]:
    """Return the pose (q, translation) that a constant twist reaches after one unit of time.

    A twist is six numbers: the linear velocity, and then the angular velocity.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> q, translation = ref.se3_exp([1, 0, 0, 0, 0, np.pi / 2])  # Drive a quarter circle.
    >>> print(q.round(3), translation.round(3))
    [0.707 0.    0.    0.707] [0.637 0.637 0.   ]
    """
    (twist,) = take(twist=(twist, TWIST))
    axis, theta = polar(twist[3:])
    q = half_exp(twist[3:], np.ones_like(theta))
    return give(q), give(_applied(axis, theta, _of_jacobian(theta), twist[:3]))


@quiet
def se3_log(q: ArrayLike, translation: ArrayLike) -> Array:
    """Return the twist that `se3_exp` takes to this pose. Its angle is at most π.

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.se3_log(*ref.se3_exp([1, 2, 3, 0.1, 0.2, 0.3])).round(3))
    [1.  2.  3.  0.1 0.2 0.3]
    """
    q, translation = take(q=(q, NONZERO_QUAT), translation=(translation, VECTOR))
    axis, half_angle = axis_and_half_angle(balanced(canonical(q)))
    theta = 2 * half_angle
    linear = _applied(axis, theta, _of_inverse(theta), translation)
    return give(np.concatenate([linear, theta * axis]))


@quiet
def se3_jacobian(twist: ArrayLike) -> Array:
    """Return the 6 × 6 right Jacobian J of a twist, with exp(twist + d) ≈ exp(twist) exp(J d).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> j = ref.se3_jacobian([1, 2, 3, 0.1, 0.2, 0.3])
    >>> j.shape, np.allclose(j[3:, 3:], ref.so3_jacobian([0.1, 0.2, 0.3]))
    ((6, 6), True)
    """
    (twist,) = take(twist=(twist, TWIST))
    axis, theta = polar(twist[3:])
    return give(_blocks(twist[:3], axis, theta, _of_jacobian(theta)), 2)


@quiet
def se3_jacobian_inverse(twist: ArrayLike) -> Array:
    """Return the inverse of `se3_jacobian`. There is none for a whole number of full turns.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> twist = [1, 2, 3, 0.1, 0.2, 0.3]
    >>> np.allclose(ref.se3_jacobian_inverse(twist) @ ref.se3_jacobian(twist), np.eye(6))
    True
    """
    (twist,) = take(twist=(twist, TWIST))
    axis, theta = polar(twist[3:])
    return give(_blocks(twist[:3], axis, theta, _of_inverse(theta)), 2)
