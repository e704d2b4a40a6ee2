"""Each fault of a Python library, by direct calls and textbook formulas. No rotcheck code runs.

A test is named after its library and its confirmation in expected.toml.
"""

from importlib import import_module, metadata
from math import cos, e, pi, radians, sin, sqrt

import numpy as np
import pytest
from faults.confirming import confirm, other_version

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")]
HALF = sqrt(0.5)


def library(fixture, name, module):
    @pytest.fixture(name=fixture)
    def imported(unavailable):
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            return unavailable(f"{name} is not installed")
        if reason := other_version(name, version):
            pytest.skip(reason)
        return import_module(module)

    return imported


_transform = library("transform", "scipy", "scipy.spatial.transform")
_pyquaternion = library("pyquaternion", "pyquaternion", "pyquaternion")
_t3d = library("t3d", "transforms3d", "transforms3d")
_quaternion = library("quaternion", "numpy-quaternion", "quaternion")
_rowan = library("rowan", "rowan", "rowan")
_pr = library("pr", "pytransform3d", "pytransform3d.rotations")
_glm = library("glm", "pyglm", "pyglm.glm")


def euler(roll, pitch, yaw):
    """(w, x, y, z) of Rz(yaw) Ry(pitch) Rx(roll)."""
    (cr, sr), (cp, sp), (cy, sy) = ((cos(a / 2), sin(a / 2)) for a in (roll, pitch, yaw))
    w, x = cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy
    return np.array([w, x, cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy])


def about_x(angle):
    return euler(angle, 0, 0)


def distance(a, b):
    return np.linalg.norm(np.subtract(a, b))


def apart(a, b):
    """About the angle between two rotations, whatever their signs."""
    return 2 * min(distance(a, b), distance(a, -b))


def miss(q, a, b):
    """How far q turns the direction of a from that of b."""
    w, u, a = q[0], np.array(q)[1:], np.array(a) / np.linalg.norm(a)
    turned = (w * w - u @ u) * a + 2 * (u @ a) * u + 2 * w * np.cross(u, a)
    return distance(turned, np.array(b) / np.linalg.norm(b))


def test_scipy_opposite_vectors(transform):
    def error(a, b):
        return miss(transform.Rotation.align_vectors(b, a)[0].as_quat(scalar_first=True), a, b)

    confirm(error([1, 3, 7], [-1, -3, -7]), error([1, 3, 7], [-3, -9, -21]))


def test_scipy_read_only(transform):
    rotation, exp = transform.Rotation, transform.RigidTransform.from_exp_coords
    for function in rotation.identity().apply, rotation.from_rotvec, rotation.from_mrp, exp:
        v = np.full(6 if function is exp else 3, 0.1)
        function(v)
        v.flags.writeable = False
        with pytest.raises(ValueError, match="read-only"):
            function(v)


def test_pyquaternion_euler_order(pyquaternion):
    def error(*angles):
        q = euler(*np.radians(angles))
        return apart(euler(*pyquaternion.Quaternion(q).yaw_pitch_roll[::-1]), q)

    confirm(error(0, 0, 30), error(10, 20, 30))


def test_pyquaternion_pitch_nan(pyquaternion):
    assert np.isnan(pyquaternion.Quaternion(HALF, 0, HALF, 0).yaw_pitch_roll[1])


def test_pyquaternion_changes_caller(pyquaternion):
    q = pyquaternion.Quaternion(2, 0, 0, 0)
    q.rotate([1, 0, 0])
    assert q.q.tolist() == [1, 0, 0, 0]


def test_pyquaternion_slerp_negates_start(pyquaternion):
    start = pyquaternion.Quaternion(1, 0, 0, 0)
    pyquaternion.Quaternion.slerp(start, pyquaternion.Quaternion(-0.6, 0.8, 0, 0))
    assert start.q.tolist() == [-1, 0, 0, 0]


def test_pyquaternion_root_nan(pyquaternion):
    assert np.isnan((pyquaternion.Quaternion(-1, 0, 0, 0) ** 0.5).w)


def test_pyquaternion_body_rates(pyquaternion):
    def error(yaw):
        # A quarter turn about the global x, after a turn about z, is Rx Rz.
        q = pyquaternion.Quaternion(euler(0, 0, yaw))
        q.integrate([pi / 2, 0, 0], 1)
        return apart(q.q, euler(-pi / 2, 0, -yaw) * [1, -1, -1, -1])

    confirm(error(0), error(pi / 2))


def test_pyquaternion_log_negative_real(pyquaternion):
    quaternion = pyquaternion.Quaternion
    assert quaternion.log(quaternion(-1, 1e-9, 0, 0)).q == pytest.approx([0, pi, 0, 0])
    assert not quaternion.log(quaternion(-1, 0, 0, 0)).q.any()


def test_transforms3d_taitbryan_beside_pole(t3d):
    def error(gap):
        # Rx(a) Ry(b) Rz(c) is the inverse of Rz(-c) Ry(-b) Rx(-a).
        inverse = euler(radians(30), pi / 2 - gap, radians(40))
        z, y, x = t3d.taitbryan.quat2euler(inverse * [1, -1, -1, -1])
        return apart(euler(-x, -y, -z), inverse)

    confirm(error(1e-6), error(4e-15))


def test_transforms3d_euler_beside_pole(t3d):
    def error(gap):
        q = euler(radians(30), pi / 2 - gap, radians(40))
        assert t3d.euler.quat2euler(q) == t3d.euler.mat2euler(t3d.quaternions.quat2mat(q))
        return apart(euler(*t3d.euler.quat2euler(q)), q)

    confirm(error(1e-6), error(4e-15))


def test_transforms3d_inverse(t3d):
    def error(w):
        return distance(t3d.quaternions.qinverse([w, 0, 0, 0]), [1 / w, 0, 0, 0])

    confirm(error(1.0), error(2.0))


def test_transforms3d_exp_real(t3d):
    def error(x):
        return distance(t3d.quaternions.qexp([1.0, x, 0, 0]), [e, 0, 0, 0])

    confirm(error(1e-9), error(0))


def test_transforms3d_log_real(t3d):
    def error(x):
        return np.linalg.norm(t3d.quaternions.qlog([1.0, x, 0, 0]))

    confirm(error(1e-9), error(0))


def test_transforms3d_integers(t3d):
    for function, q, right in (
        (t3d.quaternions.qexp, [0, 1, 0, 0], [np.cos(1), np.sin(1), 0, 0]),
        (t3d.quaternions.qlog, [0, 0, 0, 1], [0, 0, 0, np.pi / 2]),
    ):
        confirm(distance(function(np.array(q, float)), right), distance(function(q), right))


def test_transforms3d_axis_length(t3d):
    def error(angle):
        # The order of the eigenvectors is LAPACK's, so several axes are tried.
        turns = (t3d.axangles.axangle2mat([x, 0, z], angle) for x in range(5) for z in range(1, 5))
        return max(abs(np.linalg.norm(t3d.axangles.mat2axangle(m)[0]) - 1) for m in turns)

    confirm(error(1), error(9e-6))


def test_transforms3d_tiny_turn(t3d):
    def error(angle):
        axes = ([x, y, z] for x in range(8) for y in range(4) for z in range(1, 8))
        turns = (t3d.axangles.axangle2mat(axis, angle) for axis in axes)
        return max(abs(abs(t3d.axangles.mat2axangle(m)[1]) - angle) for m in turns)

    confirm(error(1), error(1e-8))
    assert error(1e-8) > 0.01


def test_transforms3d_signed_angle(t3d):
    turns = (t3d.axangles.axangle2mat([1, 0, 0], angle) for angle in (1, -1))
    assert min(t3d.axangles.mat2axangle(m)[1] for m in turns) == pytest.approx(-1)


def test_transforms3d_angle_past_pi(t3d):
    assert t3d.quaternions.quat2axangle(about_x(radians(270)))[1] == pytest.approx(radians(270))


def test_transforms3d_negative_middle(t3d):
    assert t3d.euler.quat2euler(euler(0, 0, 1), "rxzx")[1] == pytest.approx(-1)


def test_transforms3d_roll_at_lock(t3d):
    assert t3d.euler.quat2euler([0.5, 0.5, 0.5, -0.5]) == pytest.approx([pi / 2, pi / 2, 0])


def test_numpy_quaternion_needs_unit(quaternion):
    def error(norm):
        scaled = quaternion.one * norm
        return quaternion.rotation_intrinsic_distance(scaled, quaternion.one)

    confirm(error(1), error(2))


def test_numpy_quaternion_rotvec_past_pi(quaternion):
    v = quaternion.as_rotation_vector(quaternion.quaternion(*about_x(radians(270))))
    assert v == pytest.approx([radians(270), 0, 0])


def test_numpy_quaternion_euler_past_pi(quaternion):
    angles = quaternion.as_euler_angles(quaternion.quaternion(-HALF, 0, -HALF, 0))
    assert np.abs(angles) == pytest.approx([0, pi / 2, 2 * pi])


def test_rowan_lock_sign(rowan):
    def error(pitch):
        q = euler(0, radians(pitch), radians(40))
        return apart(euler(*rowan.to_euler(q, "xyz", "extrinsic")), q)

    confirm(error(-90), error(90))
    # Extrinsic y, z, x by (40°, 90°, 0) is Rz(90°) Ry(40°).
    angles = rowan.to_euler(euler(0, radians(40), pi / 2), "yzx", "extrinsic")
    assert np.degrees(angles) == pytest.approx([-40, 90, 0], abs=1e-5)


def test_rowan_log_negative_real(rowan):
    assert rowan.log([-1, 1e-7, 0, 0]) == pytest.approx([0, pi, 0, 0], abs=1e-6)
    assert not rowan.log([-1.0, 0, 0, 0]).any()


def test_rowan_early_lock(rowan):
    def error(gap):
        q = euler(pi / 2, pi / 2 - gap, 0)
        return apart(euler(*rowan.to_euler(q)[::-1]), q)

    confirm(error(1.1e-3), error(0.9e-3))


def test_rowan_axis_length(rowan):
    def error(angle):
        return distance(rowan.to_axis_angle(about_x(angle))[0], [1, 0, 0])

    confirm(error(1), error(1e-7))


def test_rowan_axis_angle_nan(rowan):
    q = about_x(radians(5))
    assert np.isnan(rowan.to_axis_angle(rowan.multiply(q, rowan.conjugate(q)))[1])


def test_rowan_matrix_needs_unit(rowan):
    def error(norm):
        m = rowan.to_matrix(norm * about_x(pi / 2), require_unit=False)
        return distance(m, [[1, 0, 0], [0, 0, -1], [0, 1, 0]])

    confirm(error(1), error(2))


def test_rowan_angle_past_pi(rowan):
    assert rowan.to_axis_angle(about_x(radians(270)))[1] == pytest.approx(radians(270))


def test_pytransform3d_stuck_on_half_turn(pr):
    def error(rotation):
        return distance(pr.robust_polar_decomposition(np.array(rotation, float)), rotation)

    confirm(error([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), error(np.diag([1, -1, -1])))


def test_pytransform3d_too_few_steps(pr):
    def error(**options):
        c, s = cos(radians(107.2)), sin(radians(107.2))
        rotation = np.array([[1, 0, 0], [0, c, -s], [0, s, c]])
        return distance(pr.robust_polar_decomposition(rotation, **options), rotation)

    confirm(error(n_iter=200), error())


def test_pytransform3d_nearly_opposite(pr):
    def error(gap):
        a, b = np.array([1.0, 0, 0]), np.array([-1, 0, gap])
        *axis, angle = pr.axis_angle_from_two_directions(a, b)
        return miss([cos(angle / 2), *np.multiply(axis, sin(angle / 2))], a, b)

    confirm(error(1e-3), error(4e-4))


def test_pytransform3d_rotor_nearly_opposite(pr):
    def error(gap):
        a, b = np.array([1.0, 0, 0]), np.array([-1, 0, gap])
        return miss(pr.rotor_from_two_directions(a, b), a, b)

    confirm(error(1e-3), error(4e-4))


def test_pytransform3d_look_at_noise(pr):
    def error(gap):
        m = pr.matrix_from_two_vectors(np.array([1, 2 + gap, 3]), np.array([1.0, 2, 3]))
        return distance(m.T @ m, np.eye(3))

    confirm(error(1e-3), error(1e-14))


def test_pytransform3d_integers(pr):
    batch = import_module("pytransform3d.batch_rotations")

    def angle_error(dtype):
        q = np.array([[0, 0, 0, 1]], dtype)
        return distance(batch.axis_angles_from_quaternions(q)[0], [0, 0, 1, pi])

    def product_error(dtype):
        one, q = np.array([1, 0, 0, 0], dtype), np.array([0.6, 0.8, 0, 0])
        return distance(batch.batch_concatenate_quaternions(one, q), q)

    confirm(angle_error(float), angle_error(int))
    confirm(product_error(float), product_error(int))


def test_pytransform3d_mrp_full_turn(pr):
    quarter, half = np.array([0, 0, np.tan(np.pi / 8)]), np.array([0.0, 0, 1])
    assert pr.concatenate_mrp(quarter, quarter) == pytest.approx(half)
    with np.errstate(all="ignore"):
        assert np.isnan(pr.concatenate_mrp(half, half)).all()
    # Two half turns make no turn, which is a length of zero or a huge one.
    half = np.array([0.786604156755219, 0.524402771170146, 0.3259687625593628])
    assert 0.1 < np.linalg.norm(pr.concatenate_mrp(half, half)) < 10


def test_pytransform3d_slerp_opposite(pr):
    batch = import_module("pytransform3d.batch_rotations").quaternion_slerp_batch
    for slerp in pr.quaternion_slerp, lambda a, b, t: batch(a, b, [t])[0]:
        assert np.linalg.norm(slerp(about_x(0), -about_x(1), 0.5)) == pytest.approx(1)
        assert not slerp(about_x(0), -about_x(0), 0.5).any()


@pytest.fixture(params=["float32", "float64"])
def types(request, glm):
    """PyGLM's quaternion and vector of one precision."""
    return (glm.quat, glm.vec3) if request.param == "float32" else (glm.dquat, glm.dvec3)


def test_pyglm_lists(glm):
    assert glm.dquat([0.1, 0, 0, 0]).w == float(np.float32(0.1))

    def error(container):
        return distance(glm.dvec3(container([1000.1, 0, 0])), [1000.1, 0, 0])

    confirm(error(np.array), error(list))


def test_pyglm_euler_at_pole(glm, types):
    def error(gap):
        q = euler(radians(30), pi / 2 - gap, radians(40))
        return apart(euler(*glm.eulerAngles(types[0](*q))), q)

    confirm(error(0.5), error(1e-6 if types[0] is glm.quat else 1e-15))


def test_pyglm_power_negative_w(glm, types):
    def error(angle):
        return apart(list(glm.pow(types[0](*about_x(angle)), 2)), about_x(2 * angle))

    confirm(error(radians(45)), error(radians(315)))


def test_pyglm_axis_length(glm, types):
    def error(angle):
        return distance(glm.axis(types[0](*about_x(angle))), [1, 0, 0])

    confirm(error(1), error(1e-3 if types[0] is glm.quat else 1e-7))


def test_pyglm_nearly_opposite(types):
    def error(gap):
        quat, vec3 = types
        a, b = [1, 0, 0], [-1, gap, 0]
        return miss(list(quat(vec3(a), vec3(b))), a, b)

    confirm(error(1), error(1e-3))


def test_pyglm_needs_unit(glm, types):
    def error(norm):
        quat, vec3 = types
        return distance(quat(*norm * euler(0, 0, pi / 2)) * vec3(1, 0, 0), [0, 1, 0])

    confirm(error(1), error(2))
    assert np.isnan(glm.angle(types[0](*2 * about_x(pi / 2))))


def test_pyglm_root_nan(glm, types):
    assert np.isnan(glm.pow(types[0](-1, 0, 0, 0), 0.5).w)


def test_pyglm_mix_length(glm, types):
    def error(angle):
        quat = types[0]
        return abs(glm.length(glm.mix(quat(), quat(*-about_x(angle)), 0.5)) - 1)

    confirm(error(1), error(1e-3 if types[0] is glm.quat else 1e-7))


def test_pyglm_mix_nan(glm, types):
    quat = types[0]
    # The dot product of a computed unit quaternion with its negative can round past -1.
    q = quat(*about_x(0)) * (1 + 2.0 ** (-23 if quat is glm.quat else -52))
    assert np.isnan(glm.mix(q, -q, 0.5).w)


def test_pyglm_rotate_double(glm):
    def error(quat, vec3):
        return distance(list(glm.rotate(quat(), 1.0, vec3(1, 0, 0))), about_x(1))

    confirm(error(glm.quat, glm.vec3), error(glm.dquat, glm.dvec3))


def test_pyglm_exp_scalar(glm, types):
    def error(w):
        return abs(glm.length(glm.exp(types[0](w, 0.5, 0, 0))) - e**w)

    confirm(error(0), error(1))


def test_pyglm_decompose_tiny(glm, types):
    quat, vec3 = types
    mat4, vec4 = (glm.mat4, glm.vec4) if quat is glm.quat else (glm.dmat4, glm.dvec4)

    def succeeds(scale):
        return glm.decompose(glm.scale(mat4(), vec3(scale)), vec3(), quat(), vec3(), vec3(), vec4())

    assert succeeds(0.1)
    assert not succeeds(1e-3 if quat is glm.quat else 1e-6)


def test_pyglm_look_at_length(glm, types):
    def error(look_at, gap):
        vec3 = types[1]
        return abs(glm.length(look_at(vec3(sin(gap), cos(gap), 0), vec3(0, 1, 0))) - 1)

    for look_at in glm.quatLookAt, glm.quatLookAtLH:
        confirm(error(look_at, 1), error(look_at, 1e-3))


def test_pyglm_log_short(glm):
    def error(norm):
        return abs(glm.log(norm * glm.quat(1, 5e-5, 0, 0)).x - 5e-5)

    confirm(error(1), error(1e-3))


def test_pyglm_roll_at_lock(glm, types):
    assert abs(glm.eulerAngles(types[0](-HALF, 0, -HALF, 0)).x) == pytest.approx(2 * pi)


def test_pyglm_angle_past_pi(glm, types):
    assert glm.angle(types[0](*about_x(radians(270)))) == pytest.approx(radians(270))
