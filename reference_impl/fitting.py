"""Best-fit rotations. Each is the dominant eigenvector of a symmetric 4×4 matrix."""

import numpy as np
from numpy.typing import ArrayLike

from rotcheck.contract.precision import Array
from rotcheck.reference_impl.arguments import (
    MATRIX,
    Form,
    InvalidInputError,
    give,
    quiet,
    refuse,
    take,
)
from rotcheck.reference_impl.kernels import balanced, inner, rescale
from rotcheck.reference_impl.matrices import determinant, largest_row, outer_form, quat_to_matrix


@quiet
def weighted_mean(quats: ArrayLike, weights: ArrayLike | None = None) -> Array:
    """Return the average of some rotations, as a unit quaternion with w ≥ 0.

    It is the q that maximises Σ wᵢ (q·qᵢ)², or any one of them if several tie. `quats` has shape
    (..., n, 4) and `weights` (..., n); by default the weights are equal. Source: Markley, Cheng,
    Crassidis and Oshman, "Averaging quaternions" (2007).

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.weighted_mean([ref.rot_z(0.2), ref.rot_z(0.6)]), ref.rot_z(0.4))
    True
    """
    if weights is None:
        (quats,) = take(quats=(quats, Form((-1, 4))))
        weights = np.ones_like(quats[:, 0])
    else:
        quats, weights = take(quats=(quats, Form((-1, 4))), weights=(weights, Form((-1,))))
    if len(quats) != len(weights):
        raise InvalidInputError(f"there are {len(quats)} quaternions but {len(weights)} weights")
    if not len(quats):
        raise InvalidInputError("quats is empty, so there is no mean")
    refuse(np.asarray(~quats.any(axis=1).all(axis=0)), "quats holds the zero quaternion")
    refuse(np.asarray((weights < 0).any(axis=0)), "weights holds a negative weight")
    refuse(np.asarray(~weights.any(axis=0)), "weights are all zero")

    q = balanced(quats.swapaxes(0, 1))
    terms = np.moveaxis(q[:, None] * q[None] * (balanced(weights) / inner(q, q)), 2, 0)
    # Added in pairs, so that the error grows only with the logarithm of the count.
    while (half := len(terms) // 2) > 0:
        terms = np.concatenate([terms[:half] + terms[half : 2 * half], terms[2 * half :]])
    return give(_dominant_eigenvector(terms[0]))


@quiet
def nearest_rotation(m: ArrayLike) -> Array:
    """Return the quaternion, with w ≥ 0, of the rotation nearest to m in the Frobenius norm.

    m may be skewed or scaled, but its determinant must be positive. Source: Bar-Itzhack, "New
    method for extracting the quaternion from a rotation matrix" (2000).

    >>> from rotcheck import reference_impl as ref
    >>> print(ref.nearest_rotation([[0, -1.1, 0], [0.9, 0, 0], [0, 0, 1]]).round(3))
    [0.707 0.    0.    0.707]
    """
    (m,) = take(m=(m, MATRIX))
    m, _ = rescale(m, 2)
    volume = determinant(np.array([balanced(row) for row in m]))
    refuse(volume < 0, "m is a mirror, not a noisy rotation: its determinant is negative")
    refuse(volume == 0, "m is singular: its determinant is zero")
    # Shifting by the typical singular value moves the three unwanted eigenvalues close to zero.
    shift = np.sqrt(sum(inner(row, row) for row in m) / 3)
    return give(_dominant_eigenvector(outer_form(m, shift)))


def orthonormalize(m: ArrayLike) -> Array:
    """Return the rotation matrix nearest to m. Use it to repair a matrix that has drifted.

    >>> import numpy as np
    >>> from rotcheck import reference_impl as ref
    >>> np.allclose(ref.orthonormalize([[1, 0.01, 0], [0.01, 1, 0], [0, 0, 1.02]]), np.eye(3))
    True
    """
    return quat_to_matrix(nearest_rotation(m))


def _dominant_eigenvector(form: Array) -> Array:
    """Find it by repeated squaring, because np.linalg.eigh would widen float32 to float64."""
    limits = np.finfo(form.dtype)
    batch = form.shape[2:]
    form, _ = _squared(form.reshape(4, 4, -1))
    # A case stops once it has converged, so that no answer depends on the rest of its batch.
    active = np.arange(form.shape[2])
    # Each step doubles the gap to the second eigenvalue. If no gap shows by the end, they tie.
    for _step in range(limits.nmant + 6):
        form[:, :, active], purity = _squared(form.take(active, axis=2))
        active = active[purity < 1 - np.sqrt(limits.eps) / 4]
        if not len(active):
            break
    return largest_row(form.reshape(4, 4, *batch))


def _squared(form: Array) -> tuple[Array, Array]:
    """The square scaled to trace 1, and the trace that it had."""
    square = inner(form[:, :, None], form[:, None])
    trace = (square[0, 0] + square[1, 1]) + (square[2, 2] + square[3, 3])
    return square / trace, trace
