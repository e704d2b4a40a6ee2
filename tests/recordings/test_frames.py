"""Logs of views, scales, rates and plain algebra, as people head and print them."""

import numpy as np
import pytest
from recorded_logs import MATRICES, ROTATIONS, RPY, WXYZ, judged, rows

from rotcheck import reference_impl as ref

pytestmark = pytest.mark.slow

COUNT = len(WXYZ)
SCALES = np.geomspace([0.02, 30, 700], [900, 1, 2e-4], COUNT)
NEXT = ref.integrate(WXYZ, RPY * 30, 0.004)
PAIR = "q1_w,q1_x,q1_y,q1_z,q2_w,q2_x,q2_y,q2_z"
MATRIX = "r11,r12,r13,r21,r22,r23,r31,r32,r33"
# The operation, a header, the inputs and the outputs.
LOGS = [
    ("decompose", f"{MATRIX},qw,qx,qy,qz,sx,sy,sz", [MATRICES * SCALES[:, None]], [WXYZ, SCALES]),
    (
        "look_at",
        "dir.x,dir.y,dir.z,up.x,up.y,up.z,qw,qx,qy,qz",
        # Far from unit length, and close to the view.
        [40 * MATRICES[:, :, 2], MATRICES[:, :, 2] + MATRICES[:, :, 1] / 3],
        [WXYZ],
    ),
    (
        "angular_velocity",
        f"{PAIR},delta_t,gyro_x,gyro_y,gyro_z",
        [WXYZ, NEXT, np.full(COUNT, 0.004)],
        [RPY * 30],
    ),
    (
        "rotate_towards",
        f"{PAIR},maxAngle,out_w,out_x,out_y,out_z",
        [WXYZ, NEXT, np.full(COUNT, 10)],
        [NEXT],
    ),
    ("quat_to_mrp", "w,x,y,z,sigma1,sigma2,sigma3", [WXYZ], [ROTATIONS.as_mrp()]),
    ("mrp_to_quat", "mrp_x,mrp_y,mrp_z,w,x,y,z", [ROTATIONS.as_mrp()], [WXYZ]),
    ("matrix_to_rotvec", f"{MATRIX},rx,ry,rz", [MATRICES], [ROTATIONS.as_rotvec()]),
    ("euler_to_matrix", f"roll,pitch,yaw,{MATRIX}", [RPY], [MATRICES]),
    ("quat_log", "w,x,y,z,ln_w,ln_x,ln_y,ln_z", [3 * WXYZ], [ref.quat_log(3 * WXYZ)]),
    ("quat_exp", "w,x,y,z,exp_w,exp_x,exp_y,exp_z", [9 * WXYZ], [ref.quat_exp(9 * WXYZ)]),
    ("dot", f"{PAIR},dot_product", [50 * WXYZ, NEXT], [ref.dot(50 * WXYZ, NEXT)]),
]


@pytest.mark.parametrize("form", ["%.17g", "%g"])
@pytest.mark.parametrize(("name", "header", "inputs", "outputs"), LOGS, ids=[c[0] for c in LOGS])
def test_every_row_is_judged_and_six_digits_hide_no_small_fault(
    tmp_path, name, header, inputs, outputs, form
):
    def log(factor):
        table = rows(*inputs, *outputs[:-1], outputs[-1] * factor, form=form)
        return judged(tmp_path, f"{header}\n{table}", name)

    sound = log(1)
    assert sound.passed
    assert sum(check.cases for check in sound.checks if check.property_name == "accuracy") == COUNT
    assert not log(1.002).passed
