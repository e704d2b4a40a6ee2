#include <iostream>

#include <rotcheck.hpp>

struct Point { float x, y, z; };
ROTCHECK_LAYOUT(Point, v.x, v.y, v.z);

// No default constructor, and nothing to assign to.
class Sealed {
public:
    explicit Sealed(double value) : value_(value) {}
    double value() const { return value_; }

private:
    double value_;
};

template <>
struct rotcheck::Layout<Sealed> {
    static constexpr std::size_t width = 1;
    static Sealed read(const double* in) { return Sealed(in[0]); }
    static void write(const Sealed& sealed, double* out) { out[0] = sealed.value(); }
};

using Q = std::array<double, 4>;

static Q echo(const Q& q) { return q; }

ROTCHECK_ADAPTER() {
    std::cout << "starting";
    rotcheck::Adapter adapter("pr\"o\\be\t\xcf\x80", "float64", "1.2");
    adapter.convention("quat_order", "xyzw");
    adapter.operation("identity", [] { return Q{0, 0, 0, 1}; });
    adapter.operation("conjugate@lib::echo", echo);
    adapter.operation("conjugate@lib::flip", [](Q q) { return Q{q[3], q[2], q[1], q[0]}; });
    adapter.operation("integrate", [](Q q, Point, double) { return q; },
                      {{"rate_frame", "world"}, {"precision", "float32"}});
    adapter.operation("norm", [](Q& q) {
        if (q[0] < 0) {
            std::string message = "negative\nw ";
            for (int i = 0; i < 2000; ++i) message += "\xcf\x80";
            throw std::domain_error(message);
        }
        if (q[0] > 100) throw 7;
        return q[0];
    });
    adapter.operation("normalize", [](Q q) {
        std::cout << "\n@rotcheck reply 1 0 0" << std::endl;
        return q;
    });
    adapter.operation("inverse", [](Point p) { return p; });
    adapter.operation("rot_x", [](Sealed angle) { return std::tuple(Point{1, 2, 3}, angle); },
                      {{"angle_unit", "degrees"}});
    adapter.operation("identity@lib::one", [] { return Q{0, 0, 0, -1}; });
    if (const char* name = std::getenv("PROBE_BIND")) adapter.operation(name, echo);
    adapter.operation("scale", [](Point p, double w, double k) { return Q{k, w, p.z, p.x}; });
    adapter.operation("quat_to_euler.ZYZ", [](Q q) { return std::tuple(q[2], q[1], q[0]); });
    using Six = std::array<double, 6>;
    adapter.operation("decompose", [](Six v, std::array<Six, 6> m) {
        return std::tuple(m, std::pair(Q{v[0], v[1], v[2], v[3]}, v[4]), v[5]);
    });
    adapter.declare("unit_input", "a \"reason\"", {"norm", "quat_to_euler"});
    adapter.declare("any_sign", "everywhere");
    adapter.declare_accuracy(1e-3, "rough", {"norm"});
    adapter.declare("in_place", "only this one", {"conjugate@lib::flip"});
    adapter.declare_input_range(-1e-7, 3.141592653589793, "half a turn", {"rot_x"});
    if (adapter.call("conjugate@lib::echo", {1, 2, 3, 4})[0] != 1) std::abort();
    return adapter;
}
