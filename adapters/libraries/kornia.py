"""kornia's conversions, Quaternion, So3 and Se3, with their derivatives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Precision

MODULE = "kornia"
PRECISIONS: tuple[Precision, ...] = ("float32", "float64")
APART = "its derivatives take minutes to check"
# A release runs on the interpreter's own PyTorch, and only these are installed with it.
HOST = "torch"
NEEDS = ("packaging", "kornia-rs")


def build(precision: Precision) -> Adapter:
    import kornia
    import torch
    from kornia.geometry import conversions as c
    from kornia.geometry.liegroup import Se3, So3
    from kornia.geometry.quaternion import Quaternion as Q

    adapter = Adapter("kornia", precision, version=kornia.__version__, autodiff="torch")
    dtype = getattr(torch, precision)

    def se3_exp(twist: Any) -> object:
        pose = Se3.exp(twist)
        return pose.r.q.data, pose.t

    of_tensors: dict[str, Callable[..., object]] = {
        "normalize@normalize_quaternion": lambda q: c.normalize_quaternion(q),
        "quat_to_matrix@quaternion_to_rotation_matrix": lambda q: c.quaternion_to_rotation_matrix(
            q
        ),
        "matrix_to_quat@rotation_matrix_to_quaternion": lambda m: c.rotation_matrix_to_quaternion(
            m
        ),
        "quat_to_rotvec@quaternion_to_axis_angle": lambda q: c.quaternion_to_axis_angle(q),
        "rotvec_to_quat@axis_angle_to_quaternion": lambda v: c.axis_angle_to_quaternion(v),
        "rotvec_to_matrix@axis_angle_to_rotation_matrix": lambda v: c.axis_angle_to_rotation_matrix(
            v
        ),
        "matrix_to_rotvec@rotation_matrix_to_axis_angle": lambda m: c.rotation_matrix_to_axis_angle(
            m
        ),
        "quat_to_euler@euler_from_quaternion": lambda q: torch.stack(
            c.euler_from_quaternion(*q.T), -1
        ),
        "euler_to_quat@quaternion_from_euler": lambda a: torch.stack(
            c.quaternion_from_euler(*a.T), -1
        ),
        # These two take and give half the rotation vector.
        "rotvec_to_quat@quaternion_log_to_exp": lambda v: c.quaternion_log_to_exp(v / 2),
        "quat_to_rotvec@quaternion_exp_to_log": lambda q: 2 * c.quaternion_exp_to_log(q),
        "rotvec_to_quat@So3.exp": lambda v: So3.exp(v).q.data,
        "rot_x@So3.rot_x": lambda angle: So3.rot_x(angle).q.data,
        "rot_y@So3.rot_y": lambda angle: So3.rot_y(angle).q.data,
        "rot_z@So3.rot_z": lambda angle: So3.rot_z(angle).q.data,
        "so3_jacobian@So3.right_jacobian": lambda v: So3.right_jacobian(v),
        "se3_exp@Se3.exp": se3_exp,
    }
    of_quaternions: dict[str, Callable[..., object]] = {
        "identity@Quaternion.identity": lambda: Q.identity(dtype=dtype).data,
        "multiply@Quaternion.__mul__": lambda a, b: (Q(a) * Q(b)).data,
        "conjugate@Quaternion.conj": lambda q: Q(q).conj().data,
        "inverse@Quaternion.inv": lambda q: Q(q).inv().data,
        "norm@Quaternion.norm": lambda q: Q(q).norm(),
        "power@Quaternion.__pow__": lambda q, t: (Q(q) ** t[:, None]).data,
        "slerp@Quaternion.slerp": lambda q0, q1, t: Q(q0).slerp(Q(q1), t[:, None]).data,
        "rotate_vector@So3.__mul__": lambda q, v: So3(Q(q)) * v,
        "quat_to_matrix@So3.matrix": lambda q: So3(Q(q)).matrix(),
        "quat_to_rotvec@So3.log": lambda q: So3(Q(q)).log(),
        "se3_log@Se3.log": lambda q, translation: Se3(Q(q), translation).log(),
    }
    bind(adapter, of_tensors, batched=True)
    left = {"so3_jacobian@So3.left_jacobian": lambda v: So3.left_jacobian(v)}
    bind(adapter, left, batched=True, jacobian_side="left")
    # In releases where Quaternion wraps its data in a Parameter, no gradient reaches the argument.
    probe = torch.ones(1, 4, requires_grad=True)
    derives = not isinstance(Q(probe).data, torch.nn.Parameter)
    bind(adapter, of_quaternions, batched=True, derivatives=derives)
    adapter.declare(
        "unit_input",
        "So3 is documented to be represented by a unit quaternion",
        ["rotate_vector", "quat_to_matrix@So3.matrix", "quat_to_rotvec@So3.log", "se3_log"],
    )
    return adapter
