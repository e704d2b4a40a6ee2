#include <Eigen/Geometry>
#include <unsupported/Eigen/EulerAngles>

#include "plain.hpp"

using namespace plain;
using Real = ROTCHECK_REAL;
using Q = Eigen::Quaternion<Real>;
using V = Eigen::Matrix<Real, 3, 1>;
constexpr bool single = sizeof(Real) == 4;

// From z to a direction that is `gap` short of -z.
static double from_two_vectors(double gap) {
    const V b(0, Real(-std::sin(gap)), Real(-std::cos(gap)));
    const Q q = Q::FromTwoVectors(V::UnitZ(), b);
    return miss({q.w(), q.x(), q.y(), q.z()}, {0, 0, 1}, {b.x(), b.y(), b.z()});
}

static double length_defect(double gap) {
    const V b(Real(-std::cos(gap)), 0, Real(std::sin(gap)));
    return std::abs(Q::FromTwoVectors(V::UnitX(), b).norm() - 1);
}

static double roll(Q q) { return std::abs(q.toRotationMatrix().eulerAngles(2, 1, 0)[2]); }

static double module_angles(double gap) {
    const Quat q = euler(30 * degree, pi / 2 - gap, 40 * degree);
    const Q rounded = Eigen::Quaterniond(q[0], q[1], q[2], q[3]).cast<Real>();
    const V a = Eigen::EulerAngles<Real, Eigen::EulerSystemZYX>(rounded).angles();
    return apart(euler(a[2], a[1], a[0]), q);
}

int main() {
    confirm("module_beside_pole", module_angles(0.5), module_angles(single ? 1e-6 : 4e-15));
    if (single) confirm("reversed_axis", from_two_vectors(1), from_two_vectors(0.004));
    confirm("not_unit", length_defect(1), length_defect(single ? 0.005 : 1.456e-6));
    confirm("roll_at_lock", roll(Q::Identity()), roll(Q(0.5, 0.5, 0.5, -0.5)));
}
