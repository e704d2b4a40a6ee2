"""PyGLM, the Python binding of OpenGL Mathematics."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.libraries import bind
from rotcheck.contract.precision import Array, Precision

MODULE = "pyglm"
PRECISIONS: tuple[Precision, ...] = ("float32", "float64")


def build(precision: Precision) -> Adapter:
    # Releases before 2.8 install the module at the top level.
    glm = import_module("glm" if find_spec("glm") and not find_spec(MODULE) else "pyglm.glm")

    release = getattr(glm, "__version__", None) or version("pyglm")
    adapter = Adapter("pyglm", precision, version=release, matrix_order="column-major")
    adapter.declare(
        "long_path", "pow's docstring describes the algebraic power of a quaternion", ["power"]
    )
    adapter.declare(
        "long_path",
        "mix's docstring calls it oriented, and points to slerp for the short path",
        ["slerp@glm.mix"],
    )
    quat, vec3, vec4, mat3, mat4 = (
        getattr(glm, name if precision == "float32" else "d" + name)
        for name in ("quat", "vec3", "vec4", "mat3", "mat4")
    )

    def decompose(m: Array) -> object:
        scale, q = vec3(), quat()
        if not glm.decompose(mat4(mat3(*m.ravel().tolist())), scale, q, vec3(), vec3(), vec4()):
            raise ValueError("decompose returned False")
        return q, scale

    # lerp is left out: it does not normalise.
    functions: dict[str, Callable[..., object]] = {
        "identity@glm.quat": lambda: quat(),
        "multiply@quat.__mul__": lambda a, b: quat(a) * quat(b),
        "multiply@glm.cross": lambda a, b: glm.cross(quat(a), quat(b)),
        "scale@quat.__mul__": lambda q, k: quat(q) * float(k),
        "conjugate@glm.conjugate": lambda q: glm.conjugate(quat(q)),
        "inverse@glm.inverse": lambda q: glm.inverse(quat(q)),
        "norm@glm.length": lambda q: glm.length(quat(q)),
        "normalize@glm.normalize": lambda q: glm.normalize(quat(q)),
        "rotate_vector@quat.__mul__": lambda q, v: quat(q) * vec3(v),
        "quat_to_matrix@glm.mat3_cast": lambda q: glm.mat3_cast(quat(q)).to_list(),
        "matrix_to_quat@glm.quat_cast": lambda m: glm.quat_cast(mat3(*m.ravel().tolist())),
        # GLM calls the turns about x, y and z pitch, yaw and roll; the product is the same.
        "quat_to_euler@glm.eulerAngles": lambda q: glm.eulerAngles(quat(q)),
        "euler_to_quat@glm.quat": lambda angles: quat(vec3(angles)),
        "quat_to_axis_angle@glm.axis+glm.angle": lambda q: (glm.axis(quat(q)), glm.angle(quat(q))),
        "axis_angle_to_quat@glm.angleAxis": lambda n, angle: glm.angleAxis(float(angle), vec3(n)),
        "axis_angle_to_quat@glm.rotate": lambda n, angle: glm.rotate(quat(), float(angle), vec3(n)),
        "slerp@glm.slerp": lambda q0, q1, t: glm.slerp(quat(q0), quat(q1), float(t)),
        "slerp@glm.mix": lambda q0, q1, t: glm.mix(quat(q0), quat(q1), float(t)),
        "rotation_between@glm.quat": lambda a, b: quat(vec3(a), vec3(b)),
        "power@glm.pow": lambda q, t: glm.pow(quat(q), float(t)),
        "unrotate_vector@vec3.__mul__": lambda q, v: vec3(v) * quat(q),
        "dot@glm.dot": lambda a, b: glm.dot(quat(a), quat(b)),
        "quat_exp@glm.exp": lambda q: glm.exp(quat(q)),
        "quat_log@glm.log": lambda q: glm.log(quat(q)),
        "axis_angle_to_matrix@glm.rotate(mat4)": lambda n, angle: mat3(
            glm.rotate(mat4(), float(angle), vec3(n))
        ).to_list(),
        "decompose@glm.decompose": decompose,
    }
    bind(adapter, functions, slow={"decompose"})
    adapter.operation(name="look_at", function="glm.quatLookAt", forward_axis="-z")(
        lambda forward, up: glm.quatLookAt(vec3(forward), vec3(up))
    )
    adapter.operation(name="look_at", function="glm.quatLookAtLH")(
        lambda forward, up: glm.quatLookAtLH(vec3(forward), vec3(up))
    )
    return adapter
