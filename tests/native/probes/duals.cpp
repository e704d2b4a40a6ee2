// A templated library with dual numbers of its own, and two faults that leave the value right.
#include <cmath>
#include <rotcheck.hpp>

struct Dual {
    double x = 0, d = 0;
    Dual(double value = 0, double slope = 0) : x(value), d(slope) {}
};
static Dual operator+(Dual a, Dual b) { return {a.x + b.x, a.d + b.d}; }
static Dual operator*(Dual a, Dual b) { return {a.x * b.x, a.d * b.x + a.x * b.d}; }
static Dual operator/(Dual a, Dual b) { return {a.x / b.x, (a.d - a.x / b.x * b.d) / b.x}; }
static bool operator<(Dual a, Dual b) { return a.x < b.x; }
static Dual sin(Dual a) { return {std::sin(a.x), a.d * std::cos(a.x)}; }
static Dual cos(Dual a) { return {std::cos(a.x), -a.d * std::sin(a.x)}; }
static Dual sqrt(Dual a) { return {std::sqrt(a.x), a.d / (2 * std::sqrt(a.x))}; }

template <class T>
struct Quat {
    T w, x, y, z;
};

enum class Fault { none, snap, root };

template <Fault fault, class T>
static Quat<T> from_rotvec(std::array<T, 3> v) {
    using std::cos, std::sin, std::sqrt;
    const T square = v[0] * v[0] + v[1] * v[1] + v[2] * v[2], angle = sqrt(square);
    const bool tiny = square < 1e-30;
    if (tiny && fault == Fault::snap) return {1, 0, 0, 0};
    const T w = tiny && fault != Fault::root ? 1 : cos(angle / 2);
    const T k = tiny ? 0.5 : sin(angle / 2) / angle;
    return {w, k * v[0], k * v[1], k * v[2]};
}

ROTCHECK_DUAL(Dual, v.x, v.d);
ROTCHECK_TEMPLATE_LAYOUT(Quat<T>, v.w, v.x, v.y, v.z);

template <class T>
static rotcheck::Adapter on_scalar() {
    rotcheck::Adapter adapter("duals");
    adapter.operation("identity", [] { return Quat<T>{1, 0, 0, 0}; });
    adapter.operation("scale", [](Quat<T> q, T k) {
        return Quat<T>{k * q.w, k * q.x, k * q.y, k * q.z};
    });
    adapter.operation("rotvec_to_quat@sound", from_rotvec<Fault::none, T>);
    adapter.operation("rotvec_to_quat@snap", from_rotvec<Fault::snap, T>);
    adapter.operation("rotvec_to_quat@root", from_rotvec<Fault::root, T>);
    return adapter;
}

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter = on_scalar<double>();
    adapter.operation("rotvec_to_quat@plain", from_rotvec<Fault::none, double>);
    adapter.derivatives(on_scalar<Dual>());
    if (const char* name = std::getenv("PROBE_NOT_DUAL")) {
        rotcheck::Adapter other("");
        other.operation(name, [](Quat<Dual> q, double) { return q; });
        adapter.derivatives(other);
    }
    return adapter;
}
