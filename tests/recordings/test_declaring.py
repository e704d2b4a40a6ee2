"""A recording can declare every convention and map its columns; contradictions are refused."""

import numpy as np
import pytest
from recorded_logs import MATRICES, ROTATIONS, RPY, WXYZ, XYZW, judged, outcome, rows, said
from scipy.spatial.transform import Rotation

import rotcheck
from rotcheck.adapters.recordings import parse_declarations
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.errors import RotcheckError

EULER = "w,x,y,z,roll,pitch,yaw\n"
MATRIX = "w,x,y,z,m00,m01,m02,m10,m11,m12,m20,m21,m22\n"
PRODUCT = "a_w,a_x,a_y,a_z,b_w,b_x,b_y,b_z,w,x,y,z\n"
CLEAN = EULER + rows(WXYZ, RPY)
TRANSPOSED = MATRIX + rows(WXYZ, MATRICES.transpose(0, 2, 1))
RATES = "q_w,q_x,q_y,q_z,omega_x,omega_y,omega_z,dt,next_w,next_x,next_y,next_z\n"


def wxyz(rotations):
    return np.roll(rotations.as_quat(), 1, axis=1)


REVERSED = PRODUCT + rows(WXYZ, WXYZ[::-1], wxyz(ROTATIONS[::-1] * ROTATIONS))
ABOUT_FIXED_AXES = rows(WXYZ, WXYZ[::-1], wxyz(ROTATIONS[::-1] * ROTATIONS.inv()))
WORLD = RATES + rows(WXYZ, RPY, "0.5", wxyz(Rotation.from_rotvec(RPY / 2) * ROTATIONS))
DEGREES_IN = "roll,pitch,yaw,w,x,y,z\n" + rows(np.degrees(RPY), WXYZ)
YXZ = ROTATIONS.as_euler("YXZ")

VIEWS = "forward_x,forward_y,forward_z,up_x,up_y,up_z,w,x,y,z\n"

# The left Jacobian is the mean of the rotations on the way, here by Gauss's rule.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)
TURNS = RPY / 2
ON_THE_WAY = [Rotation.from_rotvec(TURNS * (node + 1) / 2).as_matrix() for node in NODES]
LEFT = np.average(ON_THE_WAY, axis=0, weights=WEIGHTS)
POSES = wxyz(Rotation.from_rotvec(TURNS)), np.einsum("nij,nj->ni", LEFT, XYZW[:, :3])

MOTIONS = np.tile(np.eye(4), (len(TURNS), 1, 1))
MOTIONS[:, :3, :3], MOTIONS[:, :3, 3] = Rotation.from_rotvec(TURNS).as_matrix(), POSES[1]

CONVENTIONS = [
    ("euler_signs=+--", "quat_to_euler", EULER + rows(WXYZ, RPY * [1, -1, -1])),
    ("euler=YXZ euler_signs=-++", "euler_to_quat", rows(YXZ * [-1, 1, 1], WXYZ)),
    ("jacobian_side=left", "so3_jacobian", rows(TURNS, LEFT)),
    ("twist_order=angular-first", "se3_exp", rows(TURNS, XYZW[:, :3], *POSES)),
    ("forward_axis=-z", "look_at", VIEWS + rows(-MATRICES[:, :, 2], MATRICES[:, :, 1], WXYZ)),
    ("forward_axis=+x up_axis=+z", "look_at", rows(MATRICES[:, :, 0], MATRICES[:, :, 2], WXYZ)),
    ("quat_order=xyzw", "quat_to_euler", rows(XYZW, RPY)),
    ("algebra=jpl", "multiply", REVERSED),
    ("algebra=jpl", "quat_to_matrix", TRANSPOSED),
    ("composition=left-first", "multiply", REVERSED),
    ("difference_formula=b-times-inverse-a", "difference", ABOUT_FIXED_AXES),
    ("rotation=passive", "quat_to_matrix", TRANSPOSED),
    ("matrix_order=column-major", "quat_to_matrix", TRANSPOSED),
    ("quat_sense=inverse", "quat_to_euler", EULER + rows(wxyz(ROTATIONS.inv()), RPY)),
    ("euler=YXZ", "quat_to_euler", EULER + rows(WXYZ, YXZ)),
    ("euler=ZYZ", "quat_to_euler", EULER + rows(WXYZ, ROTATIONS.as_euler("ZYZ"))),
    ("euler=YXZ", "quat_to_euler", "w,x,y,z,rx,ry,rz\n" + rows(WXYZ, YXZ[:, [1, 0, 2]])),
    ("euler=YXZ euler_order=zxy", "euler_to_quat", rows(YXZ[:, ::-1], WXYZ)),
    ("euler_order=zyx", "quat_to_euler", rows(WXYZ, RPY[:, ::-1])),
    ("angle_unit=degrees", "quat_to_euler", EULER + rows(WXYZ, np.degrees(RPY))),
    ("angle_unit=degrees", "euler_to_quat", DEGREES_IN),
    ("rate_frame=world", "integrate", WORLD),
]


@pytest.mark.parametrize(
    ("declared", "operation", "text"), CONVENTIONS, ids=[" ".join(c[:2]) for c in CONVENTIONS]
)
def test_a_convention_fails_until_it_is_declared(tmp_path, declared, operation, text):
    assert not judged(tmp_path, text, operation).passed
    subject = judged(tmp_path, text, operation, declare=declared.split(), profile="strict")
    assert outcome(subject) == (True, 12)
    assert subject.conventions == dict(item.split("=") for item in declared.split())


FORMS = [
    ("form=matrix", "multiply", rows(MATRICES, MATRICES[::-1], MATRICES @ MATRICES[::-1])),
    ("form=rotvec", "rotate_vector", rows(ROTATIONS.as_rotvec(), RPY, ROTATIONS.apply(RPY))),
    ("form=mrp", "inverse", rows(ROTATIONS.as_mrp(), ROTATIONS.inv().as_mrp())),
    ("form=matrix matrix_size=4x4", "se3_exp", rows(XYZW[:, :3], TURNS, MOTIONS)),
]


@pytest.mark.parametrize(("declared", "operation", "text"), FORMS, ids=[c[0] for c in FORMS])
def test_another_form_is_read_and_judged(tmp_path, declared, operation, text):
    assert outcome(judged(tmp_path, text, operation, declare=declared.split())) == (True, 12)
    first, *rest = text.splitlines(keepends=True)
    numbers = first.split(",")
    numbers[-2 if operation != "se3_exp" else 1] = "0.1234567890123456"
    spoilt = judged(
        tmp_path, "".join([*rest, ",".join(numbers)]), operation, declare=declared.split()
    )
    assert {line for check in spoilt.checks if check.failed for line in check.lines} == {12}


def test_every_convention_is_tried():
    tried = {item.partition("=")[0] for case in CONVENTIONS + FORMS for item in case[0].split()}
    assert tried == set(SETTINGS)


def test_a_fault_still_shows_under_a_convention(tmp_path):
    angles = np.degrees(RPY)
    angles[4, 2] += 1
    subject = judged(
        tmp_path, rows(XYZW, angles), declare=["quat_order=xyzw", "angle_unit=degrees"]
    )
    assert [check.lines for check in subject.checks if check.failed] == [[5]]


@pytest.mark.parametrize("form", ["%.17g", "%.4f"])
def test_unmarked_degrees_are_named(tmp_path, form):
    text = "roll,pitch,yaw,w,x,y,z\n" + rows(np.degrees(RPY), WXYZ, form=form)
    (check,) = (check for check in judged(tmp_path, text, "euler_to_quat").checks if check.failed)
    assert (check.grade, check.hint.settings) == ("convention", {"angle_unit": "degrees"})
    assert judged(tmp_path, text, "euler_to_quat", declare="angle_unit=degrees").passed


def test_few_digits_hide_no_convention_and_excuse_no_fault(tmp_path):
    def grades(angles):
        subject = judged(tmp_path, EULER + rows(WXYZ, angles, form="%.4f"))
        return {finding.grade for finding in rotcheck.findings(subject)}

    assert grades(np.degrees(RPY)) == grades(YXZ) == {"convention"}
    assert grades(np.degrees(RPY) + 0.5) == {"wrong"}


def test_degrees_are_suggested_where_faults_keep_them_from_fitting(tmp_path):
    quats = np.where(np.arange(12)[:, None] % 3, WXYZ, XYZW)
    subject = judged(tmp_path, rows(np.degrees(RPY), quats), "euler_to_quat")
    assert (subject.passed, "angle_unit=degrees" in said(subject)) == (False, True)


def test_degrees_are_named_where_their_digits_are_too_few_for_radians(tmp_path):
    angles = np.round(np.degrees(RPY), 2)
    angles[0, 0] = 1.25
    quats = wxyz(Rotation.from_euler("xyz", angles, degrees=True))
    text = rows(np.char.mod("%.2f", angles), np.char.mod("%.17g", quats), form="%s")
    with pytest.raises(RotcheckError, match="angle_unit=degrees"):
        judged(tmp_path, text, "euler_to_quat")
    assert judged(tmp_path, text, "euler_to_quat", declare="angle_unit=degrees").passed


def test_angles_too_large_to_judge_are_reported(tmp_path):
    angles = np.degrees(RPY)
    angles[2, 0] += 3600
    text = rows(angles, WXYZ)
    assert "not judged (line 3)" in said(judged(tmp_path, text, "euler_to_quat"))
    subject = judged(tmp_path, text, "euler_to_quat", declare="angle_unit=degrees")
    assert outcome(subject) == (True, 12)


def test_a_stated_accuracy_is_a_limit(tmp_path):
    text = EULER + rows(WXYZ, RPY + 1e-4)
    assert judged(tmp_path, text, declare="accuracy=1e-3").passed
    assert not judged(tmp_path, text, declare="accuracy=1e-5").passed


def test_choices_reach_the_results(tmp_path):
    declare = ["input_range=-3.5,3.5", "unit_input", 'rotation="active"']
    bounded, plain = judged(tmp_path, CLEAN, declare=declare).choices
    assert (bounded.choice, bounded.bounds) == ("input_range", (-3.5, 3.5))
    assert plain.choice == "unit_input"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ("passive", "did you mean 'rotation=passive'"),
        ("rotaton=passive", "did you mean 'rotation'"),
        ("rotation=pasive", "did you mean 'passive'"),
        ("rotation", "one of active, passive"),
        ("rotation=active rotation=passive", "both as 'active' and as 'passive'"),
        ("accuracy", "accuracy=1e-3"),
        ("accuracy=nan", "between 0 and 1"),
        ("input_range=1,0", "LOW,HIGH"),
        ("input_range=0,inf", "LOW,HIGH"),
        ("long_path=1", "takes no value"),
    ],
)
def test_bad_declarations(texts, message):
    with pytest.raises(RotcheckError, match=message):
        parse_declarations(texts.split())


ODD = "t,att0,att1,att2,att3,A,B,C\n" + rows("5", WXYZ, RPY)
MARKED = "w,x,y,z,roll_deg,pitch_deg,yaw_deg\n" + rows(WXYZ, np.degrees(RPY))
NAMED_XYZW = "qx,qy,qz,qw,roll,pitch,yaw\n" + rows(XYZW, RPY)
NUMBERED = "w,x,y,z," + ",".join(f"R[{n}]" for n in range(9)) + "\n" + rows(WXYZ, MATRICES)
BY_COLUMNS = "w,x,y,z,R11,R21,R31,R12,R22,R32,R13,R23,R33\n" + TRANSPOSED.removeprefix(MATRIX)
TRADE = "w,x,y,z,yaw,pitch,roll\n" + rows(WXYZ, YXZ)
MIXED = "a0,a1,a2,a3,b0,b1,b2,b3,w,x,y,z\n" + rows(XYZW, XYZW, wxyz(ROTATIONS * ROTATIONS))

# The file, --declare, --column and the operation.
READ = {
    "names that agree": (NAMED_XYZW, "quat_order=xyzw", ""),
    "units that agree": (MARKED, "angle_unit=degrees", ""),
    "degrees in the title": ("degrees\n" + DEGREES_IN, "angle_unit=degrees", "", "euler_to_quat"),
    "a sequence beside named axes": (CLEAN, "euler=ZYX", ""),
    "named beside numbered": (MIXED, "quat_order=xyzw", "", "multiply"),
    "numbered matrix": (NUMBERED, "matrix_order=row-major", "", "quat_to_matrix"),
    "lists": (ODD, "", "q=att0,att1,att2,att3 angles=a,b,c"),
    "list in the declared order": (ODD, "quat_order=xyzw", "q=att1,att2,att3,att0 angles=6-8"),
    "list that names itself": (NAMED_XYZW, "", "q=qx,qy,qz,qw"),
    "prefix": (ODD, "quat_order=wxyz", "q=att angles=A,B,C"),
    "components": (ODD, "", "q.w=att0 q.x=att1 y=att2 z=5 roll=A angles.pitch=B angles.z=C"),
    "one component": (CLEAN.replace("w,", "real,", 1), "", "q.w=real"),
    "wrong names": (EULER + rows(XYZW, RPY), "", "q.x=w q.y=x q.z=y q.w=z"),
    "angles of another trade": (TRADE, "euler=YXZ", "angles=yaw,pitch,roll"),
    "numbers under a header": (ODD, "", "q=2-5 angles=6-8"),
}
REFUSED = {
    "in another order than quat_order=xyzw.*--column q.w=": (CLEAN, "quat_order=xyzw", ""),
    "in another order than euler_order=zyx": (CLEAN, "euler_order=zyx", ""),
    "contradicts angle_unit=radians": (MARKED, "angle_unit=radians", ""),
    "contradicts angle_unit=degrees": (MARKED.replace("_deg", "_rad"), "angle_unit=degrees", ""),
    "does not cover rates": (WORLD, "angle_unit=degrees", "", "integrate"),
    "fixes its sequence": (CLEAN, "euler=XYZ", "", "quat_to_euler.ZYX"),
    "no agreed axes.*about y, x, z": (TRADE, "euler=YXZ", ""),
    "no agreed axes.*about z, y, z": (CLEAN, "", "", "quat_to_euler.ZYZ"),
    "--declare matrix_order=row-major or": (NUMBERED, "", "", "quat_to_matrix"),
    "already run down": (BY_COLUMNS, "matrix_order=column-major", "", "quat_to_matrix"),
    "--declare quat_order=wxyz or": (ODD, "", "q=att angles=A,B,C"),
    "not FIELD=HEADER": (ODD, "", "q"),
    "did you mean 'angles'": (ODD, "", "angels=A,B,C"),
    "must list 4 columns": (ODD, "", "q=A,B,C"),
    "gives q.w more than once": (ODD, "", "q=att q.w=A"),
    "uses 'A' more than once": (ODD, "", "q=2-5 angles=A,A,C"),
    "unknown column 'atx3'; did you mean 'att3'": (ODD, "", "q=att0,att1,att2,atx3 angles=A,B,C"),
    "0 begin with 'ori'": (ODD, "", "q=ori angles=A,B,C"),
    "count from 1 to 8": (ODD, "", "q=0-3 angles=6-8"),
    "every column's number": (rows(WXYZ, RPY), "", "q=1-4"),
}


def with_flags(folder, text, declare, columns, operation="quat_to_euler"):
    return judged(folder, text, operation, declare=declare.split(), columns=columns.split())


@pytest.mark.parametrize("case", READ.values(), ids=READ)
def test_names_declarations_and_mappings_together(tmp_path, case):
    assert outcome(with_flags(tmp_path, *case)) == (True, 12)


@pytest.mark.parametrize("message", REFUSED)
def test_contradictions_and_gaps_are_refused(tmp_path, message):
    with pytest.raises(RotcheckError, match=message):
        with_flags(tmp_path, *REFUSED[message])
