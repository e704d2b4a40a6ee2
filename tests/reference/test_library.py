"""The reference as a library: shapes, precision, range, signs and errors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from rotcheck import reference_impl as ref
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import OPERATIONS, SEQUENCES, Kind

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [name for name, operation in OPERATIONS.items() if "." not in name and operation.inputs]
RAW = {
    "multiply",
    "scale",
    "conjugate",
    "inverse",
    "norm",
    "normalize",
    "dot",
    "quat_exp",
    "quat_log",
}
ON_QUATS = [n for n in NAMES if OPERATIONS[n].inputs[0].kind in (Kind.QUAT, Kind.QUATS)]
ON_ROTATIONS = [name for name in ON_QUATS if name not in RAW]
ONE = [1, 0, 0, 0]

each_operation = pytest.mark.parametrize("name", NAMES)
each_dtype = pytest.mark.parametrize("dtype", [np.float32, np.float64])


def arguments(name, batch, dtype=np.float64):
    rng = np.random.default_rng(1)

    def draw(field):
        if field.kind is Kind.MATRIX:
            return ref.quat_to_matrix(rng.normal(size=(*batch, 4)))
        low = 0 if field.kind in (Kind.SCALAR, Kind.WEIGHTS) or field.name == "max_angle" else -1
        return rng.uniform(low, 1, batch + field.shape)

    return [draw(field).astype(dtype) for field in OPERATIONS[name].inputs]


def call(name, args):
    result = getattr(ref, name)(*args)
    return result if isinstance(result, tuple) else (result,)


@each_operation
@each_dtype
@pytest.mark.parametrize("batch", [(), (0,), (1,), (3,), (4,), (3, 4)])
def test_shape_and_precision_are_kept_and_a_batch_equals_single_calls(name, dtype, batch):
    args = arguments(name, batch, dtype)
    for arg in args:
        arg.flags.writeable = False
    results = call(name, args)
    for result, field in zip(results, OPERATIONS[name].outputs, strict=True):
        assert (result.shape, result.dtype) == (batch + field.shape, dtype)
        assert not any(np.shares_memory(result, arg) for arg in args)
    for index in np.ndindex(batch):
        for single, whole in zip(call(name, [arg[index] for arg in args]), results, strict=True):
            assert_array_equal(single, whole[index])


@pytest.mark.parametrize("name", [name for name in NAMES if len(OPERATIONS[name].inputs) > 1])
def test_batches_broadcast(name):
    first, rest = arguments(name, (3, 1))[0], arguments(name, (4,))[1:]
    singles = call(name, [first[2, 0], *(arg[1] for arg in rest)])
    for result, single in zip(call(name, [first, *rest]), singles, strict=True):
        assert result.shape[:2] == (3, 4)
        assert_array_equal(result[2, 1], single)


@pytest.mark.parametrize(
    ("other", "dtype"),
    [
        (0.5, np.float32),
        (2, np.float32),
        ([0.5, 1], np.float32),
        (np.arange(2), np.float32),
        (np.float64(0.5), np.float64),
        ([np.ones(2)], np.float64),
    ],
)
def test_only_float64_arrays_widen_float32(other, dtype):
    assert ref.power(ref.identity(dtype=np.float32), other).dtype == dtype


def test_plain_numbers_give_float64():
    assert ref.rot_x(1).dtype == ref.normalize(ONE).dtype == ref.identity().dtype == np.float64
    assert_array_equal(ref.identity((2, 1)), [[ONE], [ONE]])


@pytest.mark.parametrize("name", ON_ROTATIONS)
@each_dtype
def test_the_norm_and_sign_of_a_rotation_do_not_matter(name, dtype):
    limits = np.finfo(dtype)
    args = arguments(name, (200,), dtype)
    places = [i for i, f in enumerate(OPERATIONS[name].inputs) if f.shape[-1:] == (4,)]
    for place in places:  # small integers: exact at any scale, and rich in ties and half turns
        args[place] = np.round(args[place] * 1.4)
        args[place][~args[place].any(axis=-1), 2] = 1
    expected = call(name, args)
    for place in places:
        for factor in (-1, limits.smallest_subnormal, -(2.0 ** (limits.maxexp - 1))):
            changed = [arg * dtype(factor) if i == place else arg for i, arg in enumerate(args)]
            for got, want in zip(call(name, changed), expected, strict=True):
                if got.shape[1:] == (4,):
                    got, want = ref.quat_to_matrix(got), ref.quat_to_matrix(want)
                assert_array_equal(got, want)


@each_dtype
@pytest.mark.parametrize("side", [-1, 1])
def test_huge_and_tiny_norms(dtype, side):
    size = dtype(2.0 ** (side * (np.finfo(dtype).maxexp - 6)))
    q, x, y = np.array([0, 3, 0, -4], dtype), *np.eye(3, dtype=dtype)[:2]
    assert ref.norm(q * size) == 5 * size
    assert_array_equal(ref.normalize(q * size), q / 5)
    assert_array_equal(ref.inverse(q * size), -q / 25 / size)
    assert_array_equal(ref.multiply(q * size, q / size), [-25, 0, 0, 0])
    assert ref.dot(q * size, q / size) == 25
    assert_array_equal(ref.rotate_vector(q, y * size), -y * size)
    assert_array_equal(ref.rotation_between(x * size, y * size), ref.rotation_between(x, y))
    assert_array_equal(ref.nearest_rotation(np.eye(3, dtype=dtype) * size), ONE)
    assert_allclose(ref.integrate(ONE, x * size, 1 / size), ref.rot_x(1), atol=1e-7)
    assert_allclose(ref.weighted_mean([q], [size]), q / 5, atol=1e-7)


def test_tiny_angles_keep_their_digits():
    v = np.float32([3e-30, 0, -4e-30])
    q = ref.rotvec_to_quat(v)
    assert_allclose(ref.quat_to_rotvec(q), v, rtol=1e-6)
    assert_allclose(ref.angle_between(ONE, q), 5e-30, rtol=1e-6)


def test_opposite_vectors_with_a_subnormal_difference():
    a = np.float32([0.6, 0.7, 1e-44])
    b = np.float32([-0.6, -0.7, 0])
    assert_allclose(ref.rotate_vector(ref.rotation_between(a, b), a), b, atol=3e-7)


def test_rotate_vector_equals_the_form_on_the_numeris_page():
    q, v = arguments("rotate_vector", (50,))
    w, u = np.split(ref.normalize(q), [1], axis=1)
    expected = v + 2 * w * np.cross(u, v) + 2 * np.cross(u, np.cross(u, v))
    assert_allclose(ref.rotate_vector(q, v), expected, atol=1e-14)


def test_slerp_is_symmetric_across_a_half_turn():
    a, b = [0, 1, 0, 0], [0, 0, -1, 0]
    assert ref.angle_between(ref.slerp(a, b, 0.25), ref.slerp(b, a, 0.75)) < 1e-15


@pytest.mark.parametrize("sequence", SEQUENCES)
def test_sequences_mean_what_they_do_in_scipy(sequence):
    (q,) = arguments("quat_to_euler", (50,))
    expected = Rotation.from_quat(q, scalar_first=True).as_euler(sequence)
    assert_allclose(ref.quat_to_euler(q, sequence), expected, atol=1e-12)


@each_dtype
@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2])
def test_roll_is_zero_at_lock(dtype, pitch):
    angles = np.random.default_rng(0).uniform(-np.pi, np.pi, (5000, 3)).astype(dtype)
    angles[:, 1] = pitch
    back = ref.quat_to_euler(ref.euler_to_quat(angles))
    assert (back[:, :2] == np.array([0, pitch], dtype)).all()


@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_the_mean_of_any_count_agrees_with_scipy(count):
    rng = np.random.default_rng(count)
    quats = rng.normal(size=(count, 4))
    for weights in (None, rng.uniform(size=count)):
        expected = Rotation.from_quat(quats, scalar_first=True).mean(weights)
        mean = ref.weighted_mean(quats, weights)
        assert ref.angle_between(mean, expected.as_quat(scalar_first=True)) < 1e-12


def test_a_tied_mean_is_one_of_the_best():
    mean = ref.weighted_mean([ONE, [0, 1, 0, 0]])
    assert mean[0] ** 2 + mean[1] ** 2 == pytest.approx(1)


def test_orthonormalize_gives_the_polar_factor_of_any_proper_matrix():
    m = np.random.default_rng(0).normal(size=(500, 3, 3))
    m = m[np.linalg.det(m) > 0]
    u, _, vt = np.linalg.svd(m)
    assert_allclose(ref.orthonormalize(m), u @ vt, atol=1e-12)


def test_rounded_matrices_are_accepted_up_to_the_tolerance():
    (q,) = arguments("quat_to_matrix", (2000,), np.float32)
    m = ref.quat_to_matrix(q).astype(np.float64)
    assert ref.angle_between(ref.matrix_to_quat(m), q).max() < 1e-6
    assert ref.angle_between(ref.matrix_to_quat(m.round(5)), q).max() < 3e-5
    with pytest.raises(ref.InvalidInputError, match="more than 1e-06"):
        ref.validate_matrix(m.round(5), tolerance=1e-6)


@each_operation
@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_non_finite_input_is_named_with_its_index(name, poison):
    for place, field in enumerate(OPERATIONS[name].inputs):
        args = arguments(name, (2, 3))
        args[place][(1, 2) + (0,) * len(field.shape)] = poison
        with pytest.raises(ValueError, match=rf"^{field.name} holds NaN.*index 1, 2\)") as caught:
            call(name, args)
        assert caught.value.index == (1, 2)
        assert isinstance(caught.value, RotcheckError)


@pytest.mark.parametrize("name", [*ON_ROTATIONS, "inverse", "normalize", "quat_log"])
def test_the_zero_quaternion_is_refused(name):
    args = arguments(name, (5,))
    args[0][3] = 0
    with pytest.raises(ref.InvalidInputError, match=r"zero quaternion.*index 3\)"):
        call(name, args)


@pytest.mark.parametrize(
    ("name", "args", "message"),
    [
        ("norm", [[1, 0, 0]], r"q must have shape \(\.\.\., 4\), not \(3,\)"),
        ("matrix_to_quat", [[1, 0, 0]], r"m must have shape \(\.\.\., 3, 3\)"),
        ("norm", [[[1, 0], [1]]], "not an array of numbers"),
        ("norm", [[1j, 0, 0, 0]], "not complex128"),
        ("norm", ["1000"], "must hold float32"),
        ("multiply", [[ONE] * 2, [ONE] * 3], r"a has \(2,\), b has \(3,\)"),
        ("scale", [np.float32(ONE), 1e300], "too big for float32"),
        ("multiply", [np.float32(ONE) * np.float32(1e30)] * 2, "overflows float32"),
        ("matrix_to_quat", [[np.eye(3), -np.eye(3)]], r"mirror.*index 1\)"),
        ("matrix_to_quat", [np.eye(3) + 0.01], "skewed"),
        ("matrix_to_quat", [[[1e300, 1e300, 0], [1e300, -1e300, 0], [0, 0, 1]]], "skewed"),
        ("validate_matrix", [np.eye(3), np.nan], "tolerance must be"),
        ("nearest_rotation", [np.diag([1, 1, -1])], "mirror"),
        ("orthonormalize", [np.ones((3, 3))], "singular"),
        ("rotation_between", [[1, 0, 0], [0, 0, 0]], "b is the zero vector"),
        ("axis_angle_to_quat", [[0, 0, 0], 1], "axis is the zero vector"),
        ("quat_to_euler", [ONE, "xYz"], "unknown Euler sequence 'xYz'"),
        ("decompose", [np.diag([1, 0, 1])], "zero column"),
        ("decompose", [[[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]], "sheared"),
        ("look_at", [[0, 0, 1], [0, 0, 0]], "up is the zero vector"),
        ("angular_velocity", [ONE, ONE, 0], "dt is zero"),
        ("rotate_towards", [ONE, ONE, -1], "max_angle is negative"),
        ("quat_exp", [[1000, 0, 0, 0]], "overflows"),
        ("weighted_mean", [[ONE, ONE], [1, -1]], "negative weight"),
        ("weighted_mean", [[ONE, ONE], [0, 0]], "all zero"),
        ("weighted_mean", [[ONE, ONE], [1]], "2 quaternions but 1 weights"),
        ("weighted_mean", [np.empty((0, 4))], "empty"),
    ],
)
def test_bad_input_names_its_cause(name, args, message):
    with pytest.raises(ref.InvalidInputError, match=message):
        call(name, args)
