// A rotcheck adapter. Replace the example library with your own headers, then run
//
//     rotcheck check my_adapter.cpp -I path/to/include
//
// Unless you declare otherwise: quaternions are (w, x, y, z), matrices row-major, angles in radians.
#include <array>
#include <cmath>

#include <rotcheck.hpp>  // in the folder that `rotcheck kit cpp` prints

namespace mylib {

struct Quat { double w, x, y, z; };
struct Vec3 { double x, y, z; };
using Mat3 = std::array<double, 9>;

inline Quat operator*(Quat a, Quat b) {
    return {a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
            a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
            a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

inline Quat conjugate(Quat q) { return {q.w, -q.x, -q.y, -q.z}; }

inline Mat3 to_matrix(Quat q) {
    const auto [w, x, y, z] = q;
    const double s = 2 / (w * w + x * x + y * y + z * z);
    return {1 - s * (y * y + z * z), s * (x * y - w * z),     s * (x * z + w * y),
            s * (x * y + w * z),     1 - s * (x * x + z * z), s * (y * z - w * x),
            s * (x * z - w * y),     s * (y * z + w * x),     1 - s * (x * x + y * y)};
}

inline Quat from_axis_angle(Vec3 axis, double angle) {
    const double s = std::sin(angle / 2);
    return {std::cos(angle / 2), axis.x * s, axis.y * s, axis.z * s};
}

}  // namespace mylib

// List the numbers of each type once. Floats, std::array, std::pair and std::tuple are built in.
ROTCHECK_LAYOUT(mylib::Quat, v.w, v.x, v.y, v.z);
ROTCHECK_LAYOUT(mylib::Vec3, v.x, v.y, v.z);

ROTCHECK_ADAPTER() {
    using namespace mylib;
    rotcheck::Adapter adapter("mylib", "float64");  // "float32" for float
    adapter.operation("multiply", [](Quat a, Quat b) { return a * b; });
    adapter.operation("conjugate", conjugate);
    adapter.operation("quat_to_matrix", to_matrix);
    adapter.operation("axis_angle_to_quat", from_axis_angle);

    // To check a second function for an operation, name it:
    // adapter.operation("quat_to_matrix@to_matrix_fast", to_matrix_fast);

    // If your code follows another convention, or your docs state a precondition, say so:
    // adapter.convention("angle_unit", "degrees");
    // adapter.declare("unit_input", "the README asks for unit quaternions", {"quat_to_matrix"});
    return adapter;
}
