//| summary = "quaternions of the Phynity physics engine, from your own checkout"
//| precisions = ["float32", "float64"]
//| header = "core/math/quaternions/quat_conversions.hpp"
//| subfolder = "src"
//| install = "pass the src folder of your Phynity checkout: -I path/to/phynity/src"
//| cmake_project = "../CMakeLists.txt"
#include <core/math/quaternions/quat.hpp>
#include <core/math/quaternions/quat_conversions.hpp>
#include <core/math/quaternions/quat_interpolation.hpp>

#include <rotcheck.hpp>

#ifndef ROTCHECK_REAL
#define ROTCHECK_REAL float
#endif
// The headers state no version, so the build reads it from the checkout's CMake project.
#ifndef ROTCHECK_LIBRARY_VERSION
#define ROTCHECK_LIBRARY_VERSION ""
#endif

namespace lib = phynity::math::quaternions;
using Real = ROTCHECK_REAL;
using Q = lib::Quat<Real>;
using V = phynity::math::vectors::Vec3<Real>;
using M = phynity::math::matrices::Mat3<Real>;

ROTCHECK_LAYOUT(Q, v.w, v.x, v.y, v.z);
ROTCHECK_LAYOUT(V, v.x, v.y, v.z);
ROTCHECK_LAYOUT(M, v(0, 0), v(0, 1), v(0, 2), v(1, 0), v(1, 1), v(1, 2), v(2, 0), v(2, 1), v(2, 2));

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("phynity", rotcheck::precision_of<Real>, ROTCHECK_LIBRARY_VERSION);
    adapter.operation("identity@Quat", [] { return Q(); });
    adapter.operation("multiply@Quat::operator*", [](Q a, Q b) { return a * b; });
    adapter.operation("scale@Quat::operator*", [](Q q, Real k) { return q * k; });
    adapter.operation("conjugate@Quat::conjugate", [](Q q) { return q.conjugate(); });
    adapter.operation("inverse@Quat::inverse", [](Q q) { return q.inverse(); });
    adapter.operation("norm@Quat::norm", [](Q q) { return q.norm(); });
    adapter.operation("normalize@Quat::normalized", [](Q q) { return q.normalized(); });
    adapter.operation("normalize@Quat::normalize", [](Q q) { return q.normalize(); });
    adapter.operation("rotate_vector@Quat::rotateVector",
                      [](Q q, V v) { return q.rotateVector(v); });
    adapter.operation("angle_between@angleBetween",
                      [](Q a, Q b) { return lib::angleBetween(a, b); });
    adapter.operation("quat_to_matrix@toRotationMatrix",
                      [](Q q) { return lib::toRotationMatrix(q); });
    adapter.operation("matrix_to_quat@toQuaternion", [](M m) { return lib::toQuaternion(m); });
    adapter.operation("quat_to_euler@toEulerAngles", [](Q q) { return lib::toEulerAngles(q); });
    adapter.operation("euler_to_quat@toQuaternion",
                      [](V angles) { return lib::toQuaternion(angles); });
    adapter.operation("quat_to_axis_angle@toAxisAngle", [](Q q) {
        std::pair<V, Real> result;
        lib::toAxisAngle(q, result.first, result.second);
        return result;
    });
    adapter.operation("axis_angle_to_quat@Quat", [](V axis, Real angle) { return Q(axis, angle); });
    adapter.operation("slerp@slerp", [](Q a, Q b, Real t) { return lib::slerp(a, b, t); });
    adapter.operation("nlerp@nlerp", [](Q a, Q b, Real t) { return lib::nlerp(a, b, t); });
    adapter.operation("unrotate_vector@Quat::unrotateVector",
                      [](Q q, V v) { return q.unrotateVector(v); });
    adapter.operation("dot@dot", [](Q a, Q b) { return lib::dot(a, b); });
    adapter.operation("axis_angle_to_matrix@Mat3::rotationAxis",
                      [](V axis, Real angle) { return M::rotationAxis(axis, angle); });

    adapter.declare("unit_input",
                    "the comments on rotateVector and toRotationMatrix ask for a unit quaternion",
                    {"rotate_vector", "quat_to_matrix"});
    return adapter;
}
