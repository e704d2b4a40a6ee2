"""PyGLM, the Python binding of OpenGL Mathematics."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import version

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.precision import Precision

MODULE = "pyglm"
PRECISIONS: tuple[Precision, ...] = ("float32", "float64")


def build(precision: Precision) -> Adapter:
    from pyglm import glm

    adapter = Adapter("pyglm", precision, version=version("pyglm"), matrix_order="column-major")
    adapter.declare(
        "long_path", "pow's docstring describes the algebraic power of a quaternion", ["power"]
    )
    if precision == "float32":
        quat, vec3, mat3 = glm.quat, glm.vec3, glm.mat3
    else:
        quat, vec3, mat3 = glm.dquat, glm.dvec3, glm.dmat3

    # lerp is left out: it does not normalise.
    functions: dict[str, Callable[..., object]] = {
        "identity": lambda: quat(),
        "multiply": lambda a, b: quat(a) * quat(b),
        "scale": lambda q, k: quat(q) * float(k),
        "conjugate": lambda q: glm.conjugate(quat(q)),
        "inverse": lambda q: glm.inverse(quat(q)),
        "norm": lambda q: glm.length(quat(q)),
        "normalize": lambda q: glm.normalize(quat(q)),
        "rotate_vector": lambda q, v: quat(q) * vec3(v),
        "quat_to_matrix": lambda q: glm.mat3_cast(quat(q)).to_list(),
        "matrix_to_quat": lambda m: glm.quat_cast(mat3(*m.ravel().tolist())),
        # GLM calls the turns about x, y and z pitch, yaw and roll; the product is the same.
        "quat_to_euler": lambda q: glm.eulerAngles(quat(q)),
        "euler_to_quat": lambda angles: quat(vec3(angles)),
        "quat_to_axis_angle": lambda q: (glm.axis(quat(q)), glm.angle(quat(q))),
        "axis_angle_to_quat": lambda axis, angle: glm.angleAxis(float(angle), vec3(axis)),
        "slerp": lambda q0, q1, t: glm.slerp(quat(q0), quat(q1), float(t)),
        "rotation_between": lambda a, b: quat(vec3(a), vec3(b)),
        "power": lambda q, t: glm.pow(quat(q), float(t)),
    }
    for name, function in functions.items():
        adapter.operation(name=name)(function)
    return adapter
