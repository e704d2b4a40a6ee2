// Textbook formulas in double, to hold a library's answers against.
#pragma once
#include <array>
#include <cmath>
#include <cstdio>

namespace plain {

using Quat = std::array<double, 4>;  // w, x, y, z
using Vec = std::array<double, 3>;
const double pi = std::acos(-1.0), degree = pi / 180;

// `control` is the error on an easy input, which shows that the measure itself is sound.
inline void confirm(const char* name, double control, double error) {
    std::printf("%s %g %g\n", name, control, error);
}

inline Quat about_x(double angle) { return {std::cos(angle / 2), std::sin(angle / 2), 0, 0}; }

// Rz(yaw) Ry(pitch) Rx(roll).
inline Quat euler(double roll, double pitch, double yaw) {
    const double cr = std::cos(roll / 2), cp = std::cos(pitch / 2), cy = std::cos(yaw / 2);
    const double sr = std::sin(roll / 2), sp = std::sin(pitch / 2), sy = std::sin(yaw / 2);
    return {cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy};
}

// About the angle between two rotations, whatever their signs.
inline double apart(Quat a, Quat b) {
    double minus = 0, plus = 0;
    for (int i = 0; i < 4; ++i) {
        minus = std::hypot(minus, a[i] - b[i]);
        plus = std::hypot(plus, a[i] + b[i]);
    }
    return 2 * std::fmin(minus, plus);
}

// The distance from q a q* to b.
inline double miss(Quat q, Vec a, Vec b) {
    const double w = q[0], *u = &q[1];
    const double along = u[0] * a[0] + u[1] * a[1] + u[2] * a[2];
    const double keep = w * w - u[0] * u[0] - u[1] * u[1] - u[2] * u[2];
    double distance = 0;
    for (int i = 0; i < 3; ++i) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const double turned = keep * a[i] + 2 * along * u[i] + 2 * w * (u[j] * a[k] - u[k] * a[j]);
        distance = std::hypot(distance, turned - b[i]);
    }
    return distance;
}

inline double past_pi(double angle) { return std::fmax(std::abs(angle) - pi, 0); }

}  // namespace plain
