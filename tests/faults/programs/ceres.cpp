#include <ceres/jet.h>
#include <ceres/rotation.h>

#include "plain.hpp"

using namespace plain;
using Real = ROTCHECK_REAL;
using Jet = ceres::Jet<Real, 1>;

// -X(angle) is a turn by that angle, so along this path the rotation vector's x has the slope 1.
static double slope_error(double angle) {
    Jet turn{Real(angle)}, v[3];
    turn.v[0] = 1;
    const Jet q[4] = {-cos(turn / Real(2)), -sin(turn / Real(2)), Jet(0), Jet(0)};
    ceres::QuaternionToAngleAxis(q, v);
    return std::abs(v[0].v[0] - 1);
}

int main() { confirm("reversed_slope", slope_error(1e-3), slope_error(0)); }
