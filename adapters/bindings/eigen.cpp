//| summary = "Eigen's Geometry module"
//| precisions = ["float64", "float32"]
//| header = "Eigen/Geometry"
//| subfolder = "eigen3"
//| install = "run `apt install libeigen3-dev` or `brew install eigen`, or pass its folder with -I"
#include <Eigen/Geometry>
#if __has_include(<unsupported/Eigen/EulerAngles>)
#include <unsupported/Eigen/EulerAngles>
#define HAS_EULER_MODULE
#endif

#include <rotcheck.hpp>

#ifndef ROTCHECK_REAL
#define ROTCHECK_REAL double
#endif

using Real = ROTCHECK_REAL;
using Q = Eigen::Quaternion<Real>;
using V = Eigen::Matrix<Real, 3, 1>;
using M = Eigen::Matrix<Real, 3, 3>;
using Turn = Eigen::AngleAxis<Real>;
using Affine = Eigen::Transform<Real, 3, Eigen::Affine>;

ROTCHECK_LAYOUT(Q, v.w(), v.x(), v.y(), v.z());
ROTCHECK_LAYOUT(V, v.x(), v.y(), v.z());
ROTCHECK_LAYOUT(M, v(0, 0), v(0, 1), v(0, 2), v(1, 0), v(1, 1), v(1, 2), v(2, 0), v(2, 1), v(2, 2));
ROTCHECK_LAYOUT(Turn, v.axis().x(), v.axis().y(), v.axis().z(), v.angle());

static std::string eigen_version() {
#ifdef EIGEN_VERSION_STRING
    return EIGEN_VERSION_STRING;
#else
    return std::to_string(EIGEN_WORLD_VERSION) + '.' + std::to_string(EIGEN_MAJOR_VERSION) + '.' +
           std::to_string(EIGEN_MINOR_VERSION);
#endif
}

// Both directions are as the comment on eulerAngles defines them.
static void bind_euler(rotcheck::Adapter& adapter, const std::string& suffix, const char* axes) {
    const int i = axes[0] - 'X', j = axes[1] - 'X', k = axes[2] - 'X';
    adapter.operation("quat_to_euler" + suffix + "@MatrixBase::eulerAngles",
                      [=](const Q& q) { return q.toRotationMatrix().eulerAngles(i, j, k); });
    adapter.operation("euler_to_quat" + suffix + "@AngleAxis::operator*", [=](const V& a) {
        return Turn(a[0], V::Unit(i)) * Turn(a[1], V::Unit(j)) * Turn(a[2], V::Unit(k));
    });
    adapter.operation("matrix_to_euler" + suffix + "@MatrixBase::eulerAngles",
                      [=](const M& m) { return m.eulerAngles(i, j, k); });
}

#ifdef HAS_EULER_MODULE
template <class System>
static void bind_euler_module(rotcheck::Adapter& adapter, const std::string& suffix) {
    using Angles = Eigen::EulerAngles<Real, System>;
    adapter.operation("quat_to_euler" + suffix + "@EulerAngles",
                      [](const Q& q) -> V { return Angles(q).angles(); });
    adapter.operation("matrix_to_euler" + suffix + "@EulerAngles",
                      [](const M& m) -> V { return Angles(m).angles(); });
    adapter.operation("euler_to_matrix" + suffix + "@EulerAngles::toRotationMatrix",
                      [](const V& a) -> M { return Angles(a[0], a[1], a[2]).toRotationMatrix(); });
}
#endif

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("eigen", rotcheck::precision_of<Real>, eigen_version());
    adapter.operation("identity@Quaternion::Identity", [] { return Q::Identity(); });
    adapter.operation("multiply@Quaternion::operator*",
                      [](const Q& a, const Q& b) { return a * b; });
    adapter.operation("conjugate@Quaternion::conjugate", [](const Q& q) { return q.conjugate(); });
    adapter.operation("inverse@Quaternion::inverse", [](const Q& q) { return q.inverse(); });
    adapter.operation("norm@Quaternion::norm", [](const Q& q) { return q.norm(); });
    adapter.operation("normalize@Quaternion::normalized",
                      [](const Q& q) { return q.normalized(); });
    adapter.operation("rotate_vector@Quaternion::operator*",
                      [](const Q& q, const V& v) -> V { return q * v; });
    adapter.operation("angle_between@Quaternion::angularDistance",
                      [](const Q& a, const Q& b) { return a.angularDistance(b); });
    adapter.operation("quat_to_matrix@Quaternion::toRotationMatrix",
                      [](const Q& q) { return q.toRotationMatrix(); });
    adapter.operation("matrix_to_quat@Quaternion(Matrix3)", [](const M& m) { return Q(m); });
    adapter.operation("quat_to_axis_angle@AngleAxis(Quaternion)",
                      [](const Q& q) { return Turn(q); });
    adapter.operation("axis_angle_to_quat@Quaternion(AngleAxis)",
                      [](const Turn& turn) { return Q(turn); });
    adapter.operation("slerp@Quaternion::slerp",
                      [](const Q& a, const Q& b, Real t) { return a.slerp(t, b); });
    adapter.operation("rotation_between@Quaternion::FromTwoVectors",
                      [](V a, V b) { return Q::FromTwoVectors(a, b); });
    adapter.operation("nearest_rotation@Transform::rotation",
                      [](const M& m) { return Q(Affine(m).rotation()); });
    // computeRotationScaling is left out: its scaling is a symmetric matrix, not three factors.
    adapter.operation("dot@Quaternion::dot", [](const Q& a, const Q& b) { return a.dot(b); });
    adapter.operation("matrix_to_axis_angle@AngleAxis(Matrix3)",
                      [](const M& m) { return Turn(m); });
    adapter.operation("axis_angle_to_matrix@AngleAxis::toRotationMatrix",
                      [](const Turn& turn) { return turn.toRotationMatrix(); });

    adapter.convention("euler", "ZYX");
    bind_euler(adapter, "", "ZYX");
    for (const char* axes : rotcheck::intrinsic_sequences) {
        bind_euler(adapter, std::string(".") + axes, axes);
    }
#ifdef HAS_EULER_MODULE
    // Its code branches on the kind and the handedness of a sequence: here is one of each.
    bind_euler_module<Eigen::EulerSystemZYX>(adapter, "");
    bind_euler_module<Eigen::EulerSystemXYZ>(adapter, ".XYZ");
    bind_euler_module<Eigen::EulerSystemZXZ>(adapter, ".ZXZ");
    bind_euler_module<Eigen::EulerSystemZYZ>(adapter, ".ZYZ");
#endif

    adapter.declare("unit_input",
                    "a warning on the Quaternion class leaves its use as a rotation undefined "
                    "unless it is normalised",
                    {"rotate_vector", "angle_between", "quat_to_matrix", "quat_to_euler", "slerp"});
    adapter.declare("angle_range",
                    "the comment on eulerAngles puts the first angle in [0, pi] and the other two "
                    "in [-pi, pi]",
                    {"quat_to_euler@MatrixBase::eulerAngles",
                     "matrix_to_euler@MatrixBase::eulerAngles"});
    return adapter;
}
