//| summary = "OpenGL Mathematics, with its quaternion and Euler angle extensions"
//| precisions = ["float32", "float64"]
//| header = "glm/gtc/quaternion.hpp"
//| subfolder = "include"
//| install = "run `apt install libglm-dev` or `brew install glm`, or pass its folder with -I"
#ifndef GLM_ENABLE_EXPERIMENTAL
#define GLM_ENABLE_EXPERIMENTAL
#endif
#include <glm/gtc/quaternion.hpp>
#include <glm/gtx/euler_angles.hpp>
#include <glm/gtx/quaternion.hpp>

#include <rotcheck.hpp>

#ifndef ROTCHECK_REAL
#define ROTCHECK_REAL float
#endif

using Real = ROTCHECK_REAL;
using Q = glm::qua<Real>;
using V = glm::vec<3, Real>;
using M = glm::mat<3, 3, Real>;

ROTCHECK_LAYOUT(Q, v.w, v.x, v.y, v.z);
ROTCHECK_LAYOUT(V, v.x, v.y, v.z);
ROTCHECK_LAYOUT(M, v[0][0], v[0][1], v[0][2], v[1][0], v[1][1], v[1][2], v[2][0], v[2][1], v[2][2]);

static std::string glm_version() {
    using std::to_string;
    return to_string(GLM_VERSION_MAJOR) + '.' + to_string(GLM_VERSION_MINOR) + '.' +
           to_string(GLM_VERSION_PATCH) + '.' + to_string(GLM_VERSION_REVISION);
}

// The named sequences exist only for 4 by 4 matrices.
#define BIND_EULER(AXES)                                                   \
    adapter.operation("euler_to_quat." #AXES, [](V a) {                    \
        return glm::quat_cast(glm::eulerAngle##AXES(a[0], a[1], a[2]));    \
    });                                                                    \
    adapter.operation("quat_to_euler." #AXES, [](Q q) {                    \
        V a(0);                                                            \
        glm::extractEulerAngle##AXES(glm::mat4_cast(q), a[0], a[1], a[2]); \
        return a;                                                          \
    })

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("glm", rotcheck::precision_of<Real>, glm_version());
    adapter.convention("matrix_order", "column-major");
    adapter.operation("identity", [] { return glm::quat_identity<Real, glm::defaultp>(); });
    adapter.operation("multiply", [](Q a, Q b) { return a * b; });
    adapter.operation("scale", [](Q q, Real k) { return q * k; });
    adapter.operation("conjugate", [](Q q) { return glm::conjugate(q); });
    adapter.operation("inverse", [](Q q) { return glm::inverse(q); });
    adapter.operation("norm", [](Q q) { return glm::length(q); });
    adapter.operation("normalize", [](Q q) { return glm::normalize(q); });
    adapter.operation("rotate_vector", [](Q q, V v) { return q * v; });
    adapter.operation("quat_to_matrix", [](Q q) { return glm::mat3_cast(q); });
    adapter.operation("matrix_to_quat", [](M m) { return glm::quat_cast(m); });
    // GLM calls these angles pitch, yaw and roll; they are the turns about x, y and z.
    adapter.operation("quat_to_euler", [](Q q) { return glm::eulerAngles(q); });
    adapter.operation("euler_to_quat", [](V angles) { return Q(angles); });
    adapter.operation("quat_to_axis_angle", [](Q q) { return std::pair(axis(q), angle(q)); });
    adapter.operation("axis_angle_to_quat", [](V n, Real turn) { return glm::angleAxis(turn, n); });
    adapter.operation("slerp", [](Q a, Q b, Real t) { return glm::slerp(a, b, t); });
    adapter.operation("slerp_extrapolate", [](Q a, Q b, Real t) { return glm::slerp(a, b, t); });
    adapter.operation("nlerp", [](Q a, Q b, Real t) { return glm::fastMix(a, b, t); });
    adapter.operation("rotation_between", [](V a, V b) { return glm::rotation(a, b); });
    adapter.operation("power", [](Q q, Real t) { return glm::pow(q, t); });
    BIND_EULER(XYX); BIND_EULER(XYZ); BIND_EULER(XZX); BIND_EULER(XZY);
    BIND_EULER(YXY); BIND_EULER(YXZ); BIND_EULER(YZX); BIND_EULER(YZY);
    BIND_EULER(ZXY); BIND_EULER(ZXZ); BIND_EULER(ZYX); BIND_EULER(ZYZ);

    adapter.declare("unit_input", "the comment on glm::rotation asks for normalised vectors",
                    {"rotation_between"});
    adapter.declare("long_path",
                    "fastMix is described as the normalised linear interpolation, which the "
                    "comment on lerp calls oriented",
                    {"nlerp"});
    adapter.declare("long_path",
                    "the comment on pow defines the power of the quaternion itself, which differs "
                    "for q and -q",
                    {"power"});
    return adapter;
}
