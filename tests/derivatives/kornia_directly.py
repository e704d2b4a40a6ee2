"""Confirms each fault of kornia 0.7.1 without rotcheck, in an interpreter that has torch."""

import math

import torch
from kornia.geometry import conversions as c
from kornia.geometry.liegroup import Se3, So3
from kornia.geometry.quaternion import Quaternion


def row(*numbers):
    return torch.tensor([numbers], dtype=torch.float32)


def turn(*numbers):
    return Quaternion(row(*numbers))


def gradient(function, argument):
    """None if no gradient reaches the argument."""
    leaf = argument.clone().requires_grad_()
    result = function(leaf)
    assert result.isfinite().all()
    return torch.autograd.grad(result.sum(), leaf, allow_unused=True)[0]


ZERO, ONE, ALONG_X = row(0, 0, 0), row(1, 0, 0, 0), row(1, 0, 0)
ABOUT_X = row(1, 0, 0, 0, -0.3846154, 0.9230769, 0, -0.9230769, -0.3846154).reshape(1, 3, 3)

# Gradients that are not finite, where the value is.
assert gradient(c.axis_angle_to_rotation_matrix, ZERO).isnan().all()
assert gradient(c.axis_angle_to_quaternion, ZERO).isnan().all()
assert gradient(c.quaternion_to_axis_angle, ONE).isnan().any()
assert not gradient(c.quaternion_exp_to_log, ONE).isfinite().all()
assert gradient(c.rotation_matrix_to_quaternion, ABOUT_X).isnan().any()
assert gradient(c.rotation_matrix_to_axis_angle, ABOUT_X).isnan().any()

# Results that are cut off from their arguments.
assert gradient(lambda v: So3.exp(v).q.data, ALONG_X) is None
assert gradient(lambda twist: Se3.exp(twist).t, row(1, 0, 0, 0, 0, 1)) is None
for about in (So3.rot_x, So3.rot_y, So3.rot_z):
    assert gradient(lambda angle, about=about: about(angle).q.data, torch.ones(1)) is None

# In a batch of three the cross product is taken along the batch: i j has no k.
i, j = (Quaternion(row(*unit).repeat(3, 1)) for unit in ((0, 1, 0, 0), (0, 0, 1, 0)))
assert (i * j).data.abs().max() == 0
assert (So3(i) * row(0, 1, 0).repeat(3, 1)).abs().max() == 0
assert not torch.allclose(i.slerp(j, 0.5).data[:1], row(0, 1, 1, 0) / math.sqrt(2), atol=0.1)

# At the pole roll and yaw are noise. Their difference should be -π/2.
roll, _, yaw = c.euler_from_quaternion(*row(0.50000024, -0.49999988, 0.49999988, 0.50000024).T)
assert abs(roll - yaw + math.pi / 2) > 0.3

# Beside -1, which is no rotation.
assert abs(c.quaternion_exp_to_log(row(-1, -5e-9, 0, 0)).norm() - math.pi / 2) < 1e-6
assert (turn(-1, 0, 0, 0) ** 0.5).data.norm() < 1e-6
assert turn(1, 0, 0, 0).slerp(turn(-1, 0, 0, 0), 0.5).data.norm() < 1e-6
twist = Se3(turn(-1, 0, -3.535534e-5, -3.535534e-5), ALONG_X).log().detach()
assert (Se3.exp(twist.double()).t - ALONG_X).norm() > 0.1

# No value.
assert So3(turn(1.0000001, 5e-5, 0, 0)).log().isnan().any()
assert Se3(turn(1.0000001, 5e-5, 0, 0), ALONG_X).log().isnan().any()
assert So3.right_jacobian(ZERO).isnan().all()
assert So3.left_jacobian(ZERO).isnan().all()

# Lost digits: a turn of 2e-4 is taken for none.
SLIGHT = (1, 1e-4, 0, 0)
assert c.quaternion_exp_to_log(row(*SLIGHT)).norm() == So3(turn(*SLIGHT)).log().norm() == 0
assert Se3(turn(*SLIGHT), ZERO).log().nan_to_num().norm() == 0
assert (turn(*SLIGHT) ** 3).vec.norm() == turn(1, 0, 0, 0).slerp(turn(*SLIGHT), 1).vec.norm() == 0
assert So3.right_jacobian(row(2e-4, 0, 0))[0, 1, 2] == 0
assert So3.left_jacobian(row(2e-4, 0, 0))[0, 1, 2] == 0
assert Se3.exp(row(0, 0, 1, 2e-4, 0, 0)).t[0, 1] == 0
assert 1 - c.axis_angle_to_rotation_matrix(row(math.pi / 2, 0, 0))[0, 0, 0] > 1e-6
