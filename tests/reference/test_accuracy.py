"""Worst errors found against np.longdouble, on inputs crowded around the singular sets."""

import mpmath
import numpy as np
import pytest
from reference import wide
from reference.wide import PI, WIDE, miss, relative

from rotcheck import reference_impl as ref
from rotcheck.contract.operations import SEQUENCES
from rotcheck.reference_impl import spec

ONE_STEP, SEVERAL_STEPS = 6, 24  # epsilons


class Draw:
    """Seeded hard inputs, rounded to the precision under test."""

    def __init__(self, dtype, count=4000, seed=0):
        self.dtype, self.count, self.rng = dtype, count, np.random.default_rng(seed)

    def cast(self, x):
        return np.asarray(x).astype(self.dtype)

    def mix(self, *options):
        return np.stack(options)[
            self.rng.integers(len(options), size=self.count), range(self.count)
        ]

    def uniform(self, low, high, *shape):
        return self.cast(self.rng.uniform(low, high, (self.count, *shape)))

    def small(self, *shape):
        """Signed, from 1e-30 to 1, with extra weight above rounding level, and zeros."""
        size = 10 ** self.mix(self.uniform(-30, 0, *shape), self.uniform(-9, 0, *shape))
        return size * self.rng.choice([-1, -1, 0, 1, 1], size.shape)

    def directions(self, n):
        normal = self.rng.normal(size=(self.count, n))
        ties = self.rng.integers(-1, 2, (self.count, n)).astype(float)
        ties[~ties.any(axis=1), 0] = 1
        return wide.unit(self.mix(normal, normal, ties, ties + self.small(n) / 2))

    def quats(self):
        return self.cast(self.directions(4))

    def sized(self, n):
        return self.cast(self.directions(n) * 10 ** self.uniform(-15, 15, 1))

    def any_quats(self):
        return self.mix(self.quats(), self.sized(4))

    def angles(self):
        quarters = self.rng.integers(-8, 9, self.count) * PI / 2
        options = (
            self.uniform(-7, 7),
            self.small(),
            quarters + self.small(),
            self.uniform(-1e3, 1e3),
        )
        return self.cast(self.mix(*options))

    def rotvecs(self):
        return self.cast(self.directions(3) * self.angles()[:, None])

    def pairs(self):
        a = self.any_quats()
        return a, self.cast(wide.mul(wide.unit(a), wide.exp(self.rotvecs())))


def multiply(d):
    a, b = d.any_quats(), d.any_quats()
    return relative(ref.multiply(a, b), wide.mul(a, b))


def inverse(d):
    q = d.any_quats()
    return relative(ref.inverse(q), wide.conj(q) / wide.length(q)[:, None] ** 2)


def norm(d):
    q = d.any_quats()
    return abs(ref.norm(q) / wide.length(q) - 1)


def normalize(d):
    q = d.any_quats()
    return relative(ref.normalize(q), wide.unit(q))


def rotate_vector(d):
    q, v = d.any_quats(), d.sized(3)
    return relative(ref.rotate_vector(q, v), wide.rotate(q, v))


def angle_between(d):
    a, b = d.pairs()
    return abs(ref.angle_between(a, b) - wide.angle(a, b))


def attitude_error(d):
    a, b = d.pairs()
    return miss(ref.attitude_error(a, b), wide.mul(a, wide.conj(b)))


def quat_to_matrix(d):
    q = d.any_quats()
    return abs(ref.quat_to_matrix(q) - wide.matrix(q))


def matrix_to_quat(d):
    q = d.quats()
    return miss(ref.matrix_to_quat(d.cast(wide.matrix(q))), q)


def axis_angle_to_quat(d):
    axis, angle = d.cast(d.directions(3)), d.angles()
    half = angle.astype(WIDE)[:, None] / 2
    truth = np.hstack([np.cos(half), np.sin(half) * wide.unit(axis)])
    return miss(ref.axis_angle_to_quat(axis, angle), truth)


def rotvec_to_quat(d):
    v = d.rotvecs()
    return miss(ref.rotvec_to_quat(v), wide.exp(v))


def integrate(d):
    q, dt = d.any_quats(), 10 ** d.uniform(-6, 3) * np.sign(d.uniform(-1, 1))
    omega = d.rotvecs() / dt[:, None]
    truth = wide.mul(q, wide.exp(omega.astype(WIDE) * dt[:, None]))
    return miss(ref.integrate(q, omega, dt), truth)


def rotation_between(d):
    a = d.sized(3)
    near = wide.rotate(wide.exp(d.directions(3) * d.small(1)), a) * d.uniform(0.1, 10, 1)
    b = d.cast(d.mix(d.sized(3), a, -a, near, -near))
    q = ref.rotation_between(a, b)
    off = wide.length(wide.unit(wide.rotate(q, a)) - wide.unit(b))
    twist = abs(np.sum(wide.unit(a) * q[:, 1:], axis=1))
    return np.max([off, twist, abs(wide.length(q) - 1)], axis=0)


def euler_to_quat(d, sequence="xyz"):
    angles = np.stack([d.angles(), d.angles(), d.angles()], axis=1)
    return miss(ref.euler_to_quat(angles, sequence), wide.euler(angles, sequence))


def quat_to_euler(d, sequence="xyz"):
    low, high = (0, PI) if sequence[0] == sequence[2] else (-PI / 2, PI / 2)
    middle = d.mix(low + d.small(), high + d.small())
    polar = wide.euler(np.stack([d.angles(), middle, d.angles()], axis=1), sequence)
    q = d.cast(d.mix(polar, polar, d.any_quats()))
    angles = ref.quat_to_euler(q, sequence)
    assert (abs(angles) <= d.cast(PI)).all()
    assert ((d.cast(low) <= angles[:, 1]) & (angles[:, 1] <= d.cast(high))).all()
    return wide.angle(wide.euler(angles, sequence), q)


def quat_to_axis_angle(d):
    q = d.any_quats()
    axis, angle = ref.quat_to_axis_angle(q)
    assert ((angle >= 0) & (angle <= d.cast(PI))).all()
    back = wide.exp(wide.unit(axis) * angle[:, None])
    return np.maximum(wide.angle(back, q), abs(wide.length(axis) - 1))


def quat_to_rotvec(d):
    q = d.any_quats()
    v = ref.quat_to_rotvec(q)
    return np.maximum(wide.angle(wide.exp(v), q), wide.length(v) - PI)


def along_short_arc(answer, a, b, path):
    """The error from `path(a, b)`. At a half turn either arc will do."""
    a, b = wide.unit(a), wide.unit(b)
    cosine = np.sum(a * b, axis=-1)
    b = np.where(cosine[:, None] < 0, -b, b)
    short, other = miss(answer, path(a, b)), miss(answer, path(a, -b))
    return np.where(abs(cosine) < 4 * np.finfo(WIDE).eps, np.fmin(short, other), short)


def great_circle(t):
    def path(a, b):
        step = wide.mul(wide.conj(a), b)
        size = wide.length(step[:, 1:])
        angle = 2 * np.arctan2(size, step[:, 0]) * t
        return wide.mul(a, wide.exp(step[:, 1:] * (angle / (size + (size == 0)))[:, None]))

    return path


def slerp(d):
    (a, b), t = d.pairs(), d.uniform(-0.1, 1.1).clip(0, 1)
    return along_short_arc(ref.slerp(a, b, t), a, b, great_circle(t))


def slerp_extrapolate(d):
    (a, b), t = d.pairs(), d.uniform(-3, 3)
    return along_short_arc(ref.slerp_extrapolate(a, b, t), a, b, great_circle(t))


def power(d):
    q, t = d.any_quats(), d.uniform(-3, 3)
    return along_short_arc(ref.power(q, t), ref.identity(), q, great_circle(t))


def nlerp(d):
    (a, b), t = d.pairs(), d.uniform(-0.1, 1.1).clip(0, 1)
    return along_short_arc(ref.nlerp(a, b, t), a, b, lambda p, q: p + t[:, None] * (q - p))


def weighted_mean(d):
    """The error times the relative eigenvalue gap, since a near tie has no well-defined mean."""
    (a, b), weights = d.pairs(), d.uniform(-0.2, 1, 3).clip(0) + d.cast([0.01, 0, 0])
    quats = np.stack([a, b, d.mix(a, -b, d.quats())], axis=1)
    form = np.einsum("nk,nki,nkj->nij", weights, wide.unit(quats), wide.unit(quats))
    values = np.linalg.eigvalsh(form.astype(float))
    for _ in range(30):
        form = form @ form
        form /= np.trace(form, axis1=1, axis2=2)[:, None, None]
    truth = form[range(d.count), np.einsum("nii->ni", form).argmax(axis=1)]
    return miss(ref.weighted_mean(quats, weights), truth) * (1 - values[:, 2] / values[:, 3])


def nearest_rotation(d):
    noise = d.mix(d.uniform(-0.1, 0.1, 3, 3), d.small(3, 3) / 10, np.sign(d.small(3, 3)) / 10)
    m = d.cast(wide.matrix(d.quats()) + noise)
    truth = m.astype(WIDE)
    for _ in range(8):  # Newton-Schulz steps converge on the polar factor
        truth = 1.5 * truth - truth @ truth.swapaxes(1, 2) @ truth / 2
    q = ref.nearest_rotation(m)
    angle = wide.length((wide.matrix(q) - truth).reshape(-1, 9)) / np.sqrt(2)
    return np.maximum(angle, abs(wide.length(q) - 1))


def unrotate_vector(d):
    q, v = d.any_quats(), d.sized(3)
    return relative(ref.unrotate_vector(q, v), wide.rotate(wide.conj(q), v))


def dot(d):
    a, b = d.any_quats(), d.any_quats()
    return abs(ref.dot(a, b) - np.sum(a.astype(WIDE) * b, axis=1)) / wide.length(a) / wide.length(b)


def raised(q):
    return np.exp(q[:, :1].astype(WIDE)) * wide.exp(2 * q[:, 1:])


def quat_exp(d):
    q = np.hstack([d.uniform(-20, 20, 1), d.rotvecs()])
    return relative(ref.quat_exp(q), raised(q))


def quat_log(d):
    """Over the size of the scalar part, whose own rounding grows with it."""
    q = d.any_quats()
    log = ref.quat_log(q)
    return relative(raised(log), q.astype(WIDE)) / np.maximum(abs(log[:, 0]), 1)


def from_mrp(p):
    return wide.unit(np.hstack([1 - wide.length(p)[:, None] ** 2, 2 * p]))


def quat_to_mrp(d):
    q = d.any_quats()
    p = ref.quat_to_mrp(q)
    return np.maximum(wide.angle(from_mrp(p), q), wide.length(p) - 1)


def mrp_to_quat(d):
    p = d.mix(d.sized(3), d.uniform(-1, 1, 3))
    return miss(ref.mrp_to_quat(p), from_mrp(p))


def matrix_to_rotvec(d):
    q = d.quats()
    return wide.angle(wide.exp(ref.matrix_to_rotvec(d.cast(wide.matrix(q)))), q)


def rotvec_to_matrix(d):
    v = d.rotvecs()
    return abs(ref.rotvec_to_matrix(v) - wide.matrix(wide.exp(v)))


def decompose(d):
    sizes = 10 ** d.uniform(-15, 15, 1, 3) * np.sign(d.uniform(-1, 1, 1, 3))
    m = d.cast(wide.matrix(d.quats()) * sizes)
    q, scale = ref.decompose(m)
    columns = relative((wide.matrix(q) * scale[:, None]).swapaxes(1, 2), m.swapaxes(1, 2))
    return np.maximum(columns.max(axis=1), abs(wide.length(q) - 1))


def look_at(d):
    up = d.sized(3)
    near = wide.rotate(wide.exp(d.directions(3) * d.small(1)), up)
    view = d.cast(d.mix(d.sized(3), up, -up, near, -near))
    q = ref.look_at(view, up)
    x, y, _ = wide.rotate(wide.conj(q), wide.unit(up)).T
    off = wide.length(wide.rotate(q, [0, 0, 1]) - wide.unit(view))
    return np.max([off, abs(x), -y, abs(wide.length(q) - 1)], axis=0)


def angular_velocity(d):
    (a, b), dt = d.pairs(), 10 ** d.uniform(-6, 3)
    step = ref.angular_velocity(a, b, dt).astype(WIDE) * dt[:, None]
    return np.maximum(wide.angle(wide.mul(a, wide.exp(step)), b), wide.length(step) - PI)


def rotate_towards(d):
    (a, b), limit = d.pairs(), d.cast(abs(d.mix(d.uniform(0, 4), d.small())))
    share = np.minimum(limit / np.maximum(wide.angle(a, b), 1e-300), 1)
    return along_short_arc(ref.rotate_towards(a, b, limit), a, b, great_circle(share))


def vector_angle(d):
    a = d.sized(3)
    b = d.cast(wide.rotate(wide.exp(d.rotvecs()), a))
    u, v = wide.unit(a), wide.unit(b)
    return abs(ref.vector_angle(a, b) - 2 * np.arctan2(wide.length(u - v), wide.length(u + v)))


def difference(d):
    a, b = d.pairs()
    return miss(ref.difference(a, b), wide.mul(wide.conj(a), b))


def swing_twist(d):
    q, axis = d.any_quats(), d.sized(3)
    (swing, twist), along = ref.swing_twist(q, axis), wide.unit(axis)
    strays = abs((swing[:, 1:] * along).sum(axis=1)), wide.length(np.cross(twist[:, 1:], along))
    return np.max([wide.angle(wide.mul(swing, twist), q), *(2 * x for x in strays)], axis=0)


def pose_apply(d):
    q, t, point = d.any_quats(), d.sized(3), d.sized(3)
    off = wide.length(ref.pose_apply(q, t, point) - (wide.rotate(q, point) + t))
    return off / np.maximum(wide.length(t), wide.length(point))


def pose_multiply(d):
    (a, b), s, t = d.pairs(), d.sized(3), d.sized(3)
    q, way = ref.pose_multiply(a, s, b, t)
    off = wide.length(way - (wide.rotate(a, t) + s)) / np.maximum(wide.length(s), wide.length(t))
    return np.maximum(miss(q, wide.mul(a, b)), off)


def pose_inverse(d):
    q, t = d.any_quats(), d.sized(3)
    back, way = ref.pose_inverse(q, t)
    return np.maximum(miss(back, wide.conj(q)), relative(way, -wide.rotate(wide.conj(q), t)))


LIMITS = {
    **dict.fromkeys([vector_angle, difference, swing_twist], ONE_STEP),
    **dict.fromkeys([pose_apply, pose_multiply, pose_inverse], ONE_STEP),
    **dict.fromkeys([unrotate_vector, dot, quat_exp, quat_log, quat_to_mrp, mrp_to_quat], ONE_STEP),
    **dict.fromkeys([rotvec_to_matrix, decompose, look_at], ONE_STEP),
    **dict.fromkeys([matrix_to_rotvec, angular_velocity, rotate_towards], SEVERAL_STEPS),
    **dict.fromkeys([multiply, inverse, norm, normalize, rotate_vector, angle_between], ONE_STEP),
    **dict.fromkeys([attitude_error, quat_to_matrix, matrix_to_quat, axis_angle_to_quat], ONE_STEP),
    **dict.fromkeys([rotvec_to_quat, integrate, rotation_between, euler_to_quat, nlerp], ONE_STEP),
    **dict.fromkeys([quat_to_euler, quat_to_axis_angle, quat_to_rotvec, slerp], SEVERAL_STEPS),
    **dict.fromkeys([slerp_extrapolate, power, weighted_mean, nearest_rotation], SEVERAL_STEPS),
}


@pytest.fixture(params=[np.float32, np.float64])
def dtype(request, unavailable):
    if np.finfo(WIDE).eps > np.finfo(request.param).eps / 1000:
        unavailable("np.longdouble is no wider than float64 on this platform")
    return request.param


@pytest.mark.parametrize("errors", LIMITS, ids=lambda errors: errors.__name__)
def test_worst_error(errors, dtype):
    worst = errors(Draw(dtype)).max() / np.finfo(dtype).eps
    print(f"{errors.__name__} {dtype.__name__}: {worst:.1f} epsilons")
    assert 0 < worst <= LIMITS[errors]


@pytest.mark.parametrize("sequence", SEQUENCES)
@pytest.mark.parametrize("errors", [euler_to_quat, quat_to_euler])
def test_worst_error_in_each_sequence(errors, sequence, dtype):
    assert errors(Draw(dtype, 1500), sequence).max() <= LIMITS[errors] * np.finfo(dtype).eps


@pytest.mark.parametrize("errors", [angle_between, quat_to_axis_angle, slerp])
def test_the_measurement_rejects_less_stable_formulas(errors, dtype, monkeypatch):
    monkeypatch.setattr(ref, errors.__name__, getattr(spec, errors.__name__))
    assert errors(Draw(dtype)).max() > 10 * LIMITS[errors] * np.finfo(dtype).eps


def test_nearly_opposite_vectors_turn_about_their_exact_cross_product():
    a = np.array([0.3, -0.7, 0.9])
    b = np.nextafter(-a, [1, 1, 1])
    with mpmath.workdps(60):
        (ax, ay, az), (bx, by, bz) = map(mpmath.mpf, a), map(mpmath.mpf, b)
        cross = np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], float)
    assert relative(ref.rotation_between(a, b)[1:], wide.unit(cross)) < 1e-15


def test_a_rotation_vector_of_a_billion_turns_loses_nothing():
    v = np.array([3.1e9, -4.7e9, 2.9e9])
    with mpmath.workdps(60):
        cosine = float(mpmath.cos(mpmath.norm(list(v)) / 2))
    assert ref.rotvec_to_quat(v)[0] == pytest.approx(cosine, abs=1e-15)
