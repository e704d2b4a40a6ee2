//| summary = "OpenGL Mathematics, with its quaternion and Euler angle extensions"
//| precisions = ["float32", "float64"]
//| header = "glm/gtc/quaternion.hpp"
//| subfolder = "include"
//| install = "run `apt install libglm-dev` or `brew install glm`, or pass its folder with -I"
#ifndef GLM_ENABLE_EXPERIMENTAL
#define GLM_ENABLE_EXPERIMENTAL
#endif
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtx/euler_angles.hpp>
#include <glm/gtx/matrix_decompose.hpp>
#include <glm/gtx/matrix_interpolation.hpp>
#include <glm/gtx/quaternion.hpp>
#include <glm/gtx/rotate_normalized_axis.hpp>
#include <glm/gtx/vector_angle.hpp>

#include <rotcheck.hpp>

#ifndef ROTCHECK_REAL
#define ROTCHECK_REAL float
#endif

using Real = ROTCHECK_REAL;
using Q = glm::qua<Real>;
using V = glm::vec<3, Real>;
using M = glm::mat<3, 3, Real>;
using M4 = glm::mat<4, 4, Real>;

ROTCHECK_LAYOUT(Q, v.w, v.x, v.y, v.z);
ROTCHECK_LAYOUT(V, v.x, v.y, v.z);
ROTCHECK_LAYOUT(M, v[0][0], v[0][1], v[0][2], v[1][0], v[1][1], v[1][2], v[2][0], v[2][1], v[2][2]);

static std::string glm_version() {
    using std::to_string;
    return to_string(GLM_VERSION_MAJOR) + '.' + to_string(GLM_VERSION_MINOR) + '.' +
           to_string(GLM_VERSION_PATCH) + '.' + to_string(GLM_VERSION_REVISION);
}

// The named sequences exist only for 4 by 4 matrices.
#define BIND_EULER(AXES)                                                                  \
    adapter.operation("euler_to_quat." #AXES "@glm::eulerAngle" #AXES, [](V a) {          \
        return glm::quat_cast(glm::eulerAngle##AXES(a[0], a[1], a[2]));                   \
    });                                                                                   \
    adapter.operation("quat_to_euler." #AXES "@glm::extractEulerAngle" #AXES, [](Q q) {   \
        V a(0);                                                                           \
        glm::extractEulerAngle##AXES(glm::mat4_cast(q), a[0], a[1], a[2]);                \
        return a;                                                                         \
    });                                                                                   \
    adapter.operation("euler_to_matrix." #AXES "@glm::eulerAngle" #AXES, [](V a) {        \
        return M(glm::eulerAngle##AXES(a[0], a[1], a[2]));                                \
    });                                                                                   \
    adapter.operation("matrix_to_euler." #AXES "@glm::extractEulerAngle" #AXES, [](M m) { \
        V a(0);                                                                           \
        glm::extractEulerAngle##AXES(M4(m), a[0], a[1], a[2]);                            \
        return a;                                                                         \
    })

static Q identity() { return glm::quat_identity<Real, glm::defaultp>(); }

static std::pair<Q, V> decompose(M m) {
    Q q = identity();
    V scale(0), translation(0), skew(0);
    glm::vec<4, Real> perspective(0);
    if (!glm::decompose(M4(m), scale, q, translation, skew, perspective)) {
        throw std::domain_error("decompose returned false");
    }
    return {q, scale};
}

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("glm", rotcheck::precision_of<Real>, glm_version());
    adapter.convention("matrix_order", "column-major");
    adapter.operation("identity@glm::quat_identity", identity);
    adapter.operation("multiply@operator*", [](Q a, Q b) { return a * b; });
    adapter.operation("multiply@glm::cross", [](Q a, Q b) { return glm::cross(a, b); });
    adapter.operation("scale@operator*", [](Q q, Real k) { return q * k; });
    adapter.operation("conjugate@glm::conjugate", [](Q q) { return glm::conjugate(q); });
    adapter.operation("inverse@glm::inverse", [](Q q) { return glm::inverse(q); });
    adapter.operation("norm@glm::length", [](Q q) { return glm::length(q); });
    adapter.operation("normalize@glm::normalize", [](Q q) { return glm::normalize(q); });
    adapter.operation("rotate_vector@operator*", [](Q q, V v) { return q * v; });
    adapter.operation("quat_to_matrix@glm::mat3_cast", [](Q q) { return glm::mat3_cast(q); });
    adapter.operation("matrix_to_quat@glm::quat_cast", [](M m) { return glm::quat_cast(m); });
    // GLM calls these angles pitch, yaw and roll; they are the turns about x, y and z.
    adapter.operation("quat_to_euler@glm::eulerAngles", [](Q q) { return glm::eulerAngles(q); });
    adapter.operation("euler_to_quat@glm::qua", [](V angles) { return Q(angles); });
    adapter.operation("quat_to_axis_angle@glm::axis+glm::angle",
                      [](Q q) { return std::pair(glm::axis(q), glm::angle(q)); });
    adapter.operation("axis_angle_to_quat@glm::angleAxis",
                      [](V n, Real turn) { return glm::angleAxis(turn, n); });
    adapter.operation("axis_angle_to_quat@glm::rotate",
                      [](V n, Real turn) { return glm::rotate(identity(), turn, n); });
    adapter.operation("axis_angle_to_quat@glm::rotateNormalizedAxis", [](V n, Real turn) {
        return glm::rotateNormalizedAxis(identity(), turn, n);
    });
    // The comments define all of these but shortMix beyond [0, 1] too.
    for (const std::string name : {"slerp", "slerp_extrapolate"}) {
        adapter.operation(name + "@glm::slerp",
                          [](Q a, Q b, Real t) { return glm::slerp(a, b, t); });
        adapter.operation(name + "@glm::mix", [](Q a, Q b, Real t) { return glm::mix(a, b, t); });
#if GLM_VERSION >= 998
        adapter.operation(name + "@glm::slerp(k=0)",
                          [](Q a, Q b, Real t) { return glm::slerp(a, b, t, 0); });
#endif
    }
    adapter.operation("slerp@glm::shortMix",
                      [](Q a, Q b, Real t) { return glm::shortMix(a, b, t); });
    // lerp is left out: it does not normalise.
    adapter.operation("nlerp@glm::fastMix", [](Q a, Q b, Real t) { return glm::fastMix(a, b, t); });
    adapter.operation("rotation_between@glm::rotation",
                      [](V a, V b) { return glm::rotation(a, b); });
    adapter.operation("rotation_between@glm::qua", [](V a, V b) { return Q(a, b); });
    adapter.operation("power@glm::pow", [](Q q, Real t) { return glm::pow(q, t); });
    BIND_EULER(XYX); BIND_EULER(XYZ); BIND_EULER(XZX); BIND_EULER(XZY);
    BIND_EULER(YXY); BIND_EULER(YXZ); BIND_EULER(YZX); BIND_EULER(YZY);
    BIND_EULER(ZXY); BIND_EULER(ZXZ); BIND_EULER(ZYX); BIND_EULER(ZYZ);
    adapter.operation("euler_to_quat.YXZ@glm::yawPitchRoll",
                      [](V a) { return glm::quat_cast(glm::yawPitchRoll(a[0], a[1], a[2])); });
    adapter.operation("euler_to_matrix.YXZ@glm::yawPitchRoll",
                      [](V a) { return M(glm::yawPitchRoll(a[0], a[1], a[2])); });
    adapter.operation("unrotate_vector@operator*(vec,qua)", [](Q q, V v) { return v * q; });
    adapter.operation("dot@glm::dot", [](Q a, Q b) { return glm::dot(a, b); });
    adapter.operation("quat_exp@glm::exp", [](Q q) { return glm::exp(q); });
    adapter.operation("quat_log@glm::log", [](Q q) { return glm::log(q); });
    adapter.operation("matrix_to_axis_angle@glm::axisAngle", [](M m) {
        std::pair<V, Real> result(V(0), 0);
        glm::axisAngle(M4(m), result.first, result.second);
        return result;
    });
    adapter.operation("axis_angle_to_matrix@glm::axisAngleMatrix",
                      [](V n, Real turn) { return M(glm::axisAngleMatrix(n, turn)); });
    adapter.operation("axis_angle_to_matrix@glm::rotate(mat4)",
                      [](V n, Real turn) { return M(glm::rotate(M4(1), turn, n)); });
    adapter.operation("decompose@glm::decompose", decompose);
    adapter.operation("look_at@glm::quatLookAt", [](V to, V up) { return glm::quatLookAt(to, up); },
                      {{"forward_axis", "-z"}});
    adapter.operation("look_at@glm::quatLookAtLH",
                      [](V to, V up) { return glm::quatLookAtLH(to, up); });
    // A view matrix takes the world to the camera.
    adapter.operation("look_at@glm::lookAt",
                      [](V to, V up) { return glm::quat_cast(glm::lookAt(V(0), to, up)); },
                      {{"forward_axis", "-z"}, {"rotation", "passive"}});
    adapter.operation("vector_angle@glm::angle", [](V a, V b) { return glm::angle(a, b); });

    adapter.declare("unit_input", "the comment on angle asks for normalised vectors",
                    {"vector_angle"});
    adapter.declare("unit_input", "the comments on quatLookAt ask for a normalised direction",
                    {"look_at@glm::quatLookAt", "look_at@glm::quatLookAtLH"});
    adapter.declare("unit_input",
                    "the comments on glm::rotation and on the constructor from two axes ask for "
                    "normalised vectors",
                    {"rotation_between"});
    adapter.declare("long_path",
                    "the comment on mix calls it oriented, and points to slerp for the short path",
                    {"slerp@glm::mix", "slerp_extrapolate@glm::mix"});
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
