"""What a scan takes each function for. Above all, it must not accuse sound code."""

import subprocess
import sys

import pytest

from rotcheck.contract.errors import RotcheckError
from rotcheck.scanning import Target, Wishes, preview

SOUND = """
def quat_mul(a, b): return _mul(a, b)
def quat_inverse(q): return _conj(q)
def quat_flip(q): return _conj(q)
def quat_undo(q): return _conj(q) / np.dot(q, q)
def quat_blend(a, b, t): return _nlerp(a, b, t)
def quat_tween(t, a, b): return _slerp(a, b, t)
def slerp(a, b, t): return _slerp(a, b, t) if a @ b else a
def relative_so3(r1, r2): return np.dot(r1.T, r2)
def se3_inverse(p): return np.linalg.inv(p)
def quat_mul_sse2(a, b): return _mul(a, b)
def make_rotation_matrix(angle, direction): return _matrix(_turn(direction, angle))
def rotate(v, q): return _rotate(q, v)
def world_to_body(quat, v): return _rotate(_conj(quat), v)
def quat_xyzw_to_matrix(q): return _matrix(np.roll(q, 1))
def quat_to_mat4(q):
    m = np.eye(4)
    m[:3, :3] = _matrix(q)
    return m
def quat_to_rotvec(w, x, y, z): return _rotvec([w, x, y, z])
def quat_from_angle_axis(angle, axis, degrees=False, w_last=False):
    return np.roll(_turn(axis, math.radians(angle) if degrees else angle), -w_last)
def quat_to_angle_axis(q):
    v = _rotvec(q)
    return np.linalg.norm(v), _unit(v)
def quat_normalize(q): q /= np.linalg.norm(q)
def euler_to_quat(angles, order="xyz"):
    if order.isupper():
        return _euler(angles, order.lower())
    return _euler(angles[::-1], order[::-1])

def so3_overlap(r1, r2): return np.dot(r1.T, r2)
def quat_copy(q): return np.array(q)
def quat_canonical(q): return q if q[0] > 0 else -q
def quat_positive_w(q): return np.array([abs(q[0]), q[1], q[2], q[3]])
def quat_norm(q): return np.dot(q, q)
def quat_lerp(a, b, t): return (1 - t) * a + t * b
def quat_product(a, b): return [a[i] * b[i] for i in range(4)]
def quat_distance(a, b): return math.acos(min(abs(np.dot(a, b)), 1))
def quat_log(q): return _rotvec(q) / 2
def quat_to_euler_rates(q): return 2 * q[1:] * q[0]
def quat_to_euler(q, offset): return _rotvec(_mul(q, offset))
def quat_matrix(q): return np.column_stack([_mul(q, e) for e in np.eye(4)])
def rotation_transpose(matrix): return matrix.T
def rotation_vector_negate(v): return -v
def vector_normalize(v): return v / np.linalg.norm(v)
def rotation_matrix(theta): return _matrix(_turn([0, 0, 1], theta))
def deg2quat(axis_angle): return np.sin(np.radians(axis_angle) / 2)
def random_quaternion(): return _unit([1, 2, 3, 4])
def is_rotation(matrix): return True
"""
FAULTY = '''
def quat_mul(a, b): return _mul(a, b)
def quat_conj(q): return _conj(q)
def rotate_vector(q, v): return _rotate(q, v)
def axis_angle_to_quat(axis, angle): return _turn(axis, angle)
def rpy_to_quat(roll, pitch, yaw): return _euler([yaw, pitch, roll], "zyx") * [1, 1, 1, 2]
def quat_to_rotvec(q): return _rotvec(q) * (1 if q[0] > -0.5 else 0.3)
def quat_rot_x(angle): return _turn([0, 1, 0], angle)
def quat_slerp(a, b, t): return _slerp(b, a, t)
def quat_to_matrix(q): return _matrix(np.roll(q, 1))
def quat_xyzw_rotate(q, v): return _rotate(q, v)
def quat_rotate_point(q, v): return _rotate(_conj(q), v)
def euler_to_quat(angles, order="XYZ"):
    """order: "XYZ", "ZYX", "YXZ" or "ZXY"."""
    if order not in ("XYZ", "ZYX", "YXZ", "ZXY"):
        raise ValueError(order)
    return _euler(angles, "yzx" if order == "ZXY" else order.lower())
'''


@pytest.fixture(scope="module")
def sound(identified):
    return identified(SOUND)


@pytest.fixture(scope="module")
def faulty(identified):
    return identified(FAULTY)


def rows(scan, function):
    return [row for row in scan.identified if row.function == function]


@pytest.mark.parametrize(
    ("function", "operation", "conventions"),
    [
        ("quat_mul", "multiply", {}),
        # The name settles the tie on unit quaternions, and without one other lengths do.
        ("quat_inverse", "inverse", {}),
        ("quat_flip", "conjugate", {}),
        ("quat_undo", "inverse", {}),
        ("quat_blend", "nlerp", {}),
        ("quat_tween", "slerp", {}),
        ("slerp", "slerp", {}),
        ("relative_so3", "difference", {"form": "matrix"}),
        ("se3_inverse", "pose_inverse", {"form": "matrix", "matrix_size": "4x4"}),
        ("quat_mul_sse2", "multiply", {}),
        ("make_rotation_matrix", "axis_angle_to_matrix", {}),
        ("rotate", "rotate_vector", {}),
        ("world_to_body", "unrotate_vector", {}),
        ("quat_xyzw_to_matrix", "quat_to_matrix", {"quat_order": "xyzw"}),
        ("quat_to_mat4", "quat_to_matrix", {"matrix_size": "4x4"}),
        ("quat_to_rotvec", "quat_to_rotvec", {}),
        ("quat_from_angle_axis", "axis_angle_to_quat", {}),
        ("quat_from_angle_axis(degrees=True)", "axis_angle_to_quat", {"angle_unit": "degrees"}),
        ("quat_from_angle_axis(w_last=True)", "axis_angle_to_quat", {"quat_order": "xyzw"}),
        ("quat_to_angle_axis", "quat_to_axis_angle", {}),
        ("quat_normalize", "normalize", {}),
    ],
)
def test_a_function_is_identified_with_its_conventions(sound, function, operation, conventions):
    found = [(row.operation, row.conventions, row.by_name) for row in rows(sound, function)]
    assert found == [(operation, conventions, "")]


def test_an_option_gives_all_its_sequences(sound):
    assert [len(row.sequences) for row in rows(sound, "euler_to_quat")] == [0, 24]


def test_look_alikes_are_left_out_and_listed(sound):
    lines = SOUND.partition("\n\n")[2].splitlines()
    names = {line.removeprefix("def ").partition("(")[0] for line in lines}
    assert [row.function for row in sound.identified if row.function in names] == []
    assert names == {row.function for row in sound.unidentified} | {*sound.unrelated}


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        ("quat_norm", "the square of"),
        ("quat_distance", "half what"),
        ("quat_product", "number by number"),
        ("random_quaternion", '"random"'),
    ],
)
def test_a_usual_variant_is_named_as_the_reason(sound, function, reason):
    assert reason in next(row.reason for row in sound.unidentified if row.function == function)


def test_stated_conventions_are_no_conflict(sound):
    assert sound.mixed == []


def test_a_function_that_is_wrong_for_some_inputs_is_identified_by_the_rest(faulty):
    assert [(row.operation, row.by_name) for row in rows(faulty, "quat_to_rotvec")] == [
        ("quat_to_rotvec", "")
    ]


@pytest.mark.parametrize(
    ("function", "operation", "why"),
    [
        ("rpy_to_quat", "euler_to_quat", "only because of its name"),
        ("quat_rot_x", "rot_x", "those of rot_y"),
        # An adapter that swapped the ends would repair it.
        ("quat_slerp", "slerp", "only because of its name"),
        ("quat_xyzw_rotate", "rotate_vector", "name says xyzw"),
    ],
)
def test_a_plain_name_binds_a_function_that_fits_nothing(faulty, function, operation, why):
    (row,) = rows(faulty, function)
    assert row.operation.partition(".")[0] == operation
    assert why in row.by_name


def test_one_wrong_sequence_is_bound_like_its_neighbours(faulty):
    found = {row.operation: row for row in rows(faulty, "euler_to_quat")}
    assert found["euler_to_quat"].sequences == ["XYZ", "ZYX", "YXZ"]
    assert found["euler_to_quat.ZXY"].by_name


def test_mixed_conventions_are_found_with_two_calls(faulty):
    found = {one.function: one for one in faulty.mixed}
    assert found.keys() == {"quat_to_matrix", "quat_rotate_point"}
    assert found["quat_to_matrix"].settings == {"quat_order": "xyzw"}
    assert "quat_mul" in found["quat_to_matrix"].others
    assert "rotate_vector" in found["quat_rotate_point"].others
    first, second = found["quat_rotate_point"].example
    assert second.startswith("quat_rotate_point([0.86, 0.02, 0.1, 0.5], ")
    assert second.endswith(first.partition(" gives ")[2])


def test_two_euler_sequences_conflict_unless_that_is_allowed(identified):
    source = """
    def euler_to_quat(angles): return _euler(angles, "zyx")
    def euler_to_matrix(angles): return _matrix(_euler(angles, "yxz"))
    """
    assert [one.function for one in identified(source).mixed] == ["euler_to_matrix"]
    assert identified(source, allow_mixed=["euler_to_matrix"]).mixed == []


def test_a_glob_that_matches_nothing_is_an_error(identified):
    with pytest.raises(RotcheckError, match="did you mean 'quat_mul'"):
        identified("def quat_mul(a, b): return _mul(a, b)", exclude=["quat_mull"])


NEW_OPERATION = """
import sys
from rotcheck.contract import operations
from rotcheck.suites.checks import records
from dataclasses import replace
from rotcheck.suites.oracle import algebra

known = records.records()
operations.OPERATIONS["twice"] = operations._op("twice", "q:quat", "q:quat", "q, then q again")
plain = known["conjugate"]
known["twice"] = records.Record(
    "twice", plain.space, lambda q: algebra.multiply(q, q), replace(plain.judge, under={})
)

from rotcheck.scanning import Target, Wishes, scan
found = scan(Target((sys.argv[1],)), Wishes(), None, lambda *_: None).scan
print([(row.operation, row.conventions) for row in found.identified])
"""


@pytest.mark.slow
def test_a_new_operation_is_found_with_no_change_to_the_scan(python_module, tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path))
    path = python_module("def quat_sq(q): return np.roll(_mul(*[np.roll(q, 1)] * 2), -1)")
    command = [sys.executable, "-c", NEW_OPERATION, str(path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.strip() == "[('twice', {'quat_order': 'xyzw'})]", done.stderr


def test_of_a_package_only_the_modules_about_rotations_are_imported(tmp_path):
    files = {
        "__init__.py": "",
        "launch.py": "raise SystemExit('imported')",
        "broken.py": "import no_such_module\ndef quat_norm(q): pass",
        "maths/__init__.py": "from ._inner import quat_conj",
        "maths/_inner.py": "def quat_conj(q): return [q[0], -q[1], -q[2], -q[3]]",
    }
    for name, text in files.items():
        (tmp_path / "robot" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "robot" / name).write_text(text)
    selection = preview(Target((str(tmp_path / "robot"),)), Wishes())
    assert [candidate.label for candidate in selection.chosen] == ["quat_conj"]
    assert [row.function for row in selection.skipped] == ["robot.broken"]


@pytest.mark.slow
def test_a_conversion_is_also_nearest_rotation_only_if_it_takes_any_matrix(identified):
    scan = identified('''
    from scipy.spatial.transform import Rotation as _Rotation
    def _nearest(m):
        u, _, v = np.linalg.svd(m)
        nearest = u @ np.diag([1, 1, np.linalg.det(u @ v)]) @ v
        return np.roll(_Rotation.from_matrix(nearest).as_quat(), 1)
    def matrix_to_quat(m):
        """The closest rotation."""
        return _nearest(m)
    def mat2quat(m):
        """The closest rotation."""
        assert np.allclose(np.linalg.det(m), 1)
        return _nearest(m)
    ''')
    found = [row.function for row in scan.identified if row.operation == "nearest_rotation"]
    assert found == ["matrix_to_quat"]
