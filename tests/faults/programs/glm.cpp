#define GLM_ENABLE_EXPERIMENTAL
#include <glm/gtc/quaternion.hpp>
#include <glm/gtx/matrix_decompose.hpp>
#include <glm/gtx/matrix_interpolation.hpp>
#include <glm/gtx/quaternion.hpp>
#include <glm/gtx/vector_angle.hpp>

#include "plain.hpp"

using namespace plain;
using Real = ROTCHECK_REAL;
using Q = glm::qua<Real>;
using V = glm::vec<3, Real>;
constexpr bool single = sizeof(Real) == 4;

static Q load(Quat q) { return Q(Real(q[0]), Real(q[1]), Real(q[2]), Real(q[3])); }
static Quat store(Q q) { return {q.w, q.x, q.y, q.z}; }

static double euler_angles(double pitch) {
    const Quat q = euler(0, pitch * degree, 40 * degree);
    const V angles = glm::eulerAngles(load(q));
    return apart(euler(angles.x, angles.y, angles.z), q);
}

static double square(double angle) {
    return apart(store(glm::pow(load(about_x(angle)), Real(2))), about_x(2 * angle));
}

static double axis_and_angle(double turn) {
    const Q q = load(about_x(turn));
    return apart(about_x(glm::angle(q) * glm::axis(q).x), about_x(turn));
}

static double axis_length(double turn) {
    return std::abs(glm::length(glm::axis(load(about_x(turn)))) - 1);
}

static double rotation(V from, V to) {
    const V a = glm::normalize(from), b = glm::normalize(to);
    return miss(store(glm::rotation(a, b)), {a.x, a.y, a.z}, {b.x, b.y, b.z});
}

static double quarter_turn_of_x(Real norm) {
    return glm::distance(norm * load(euler(0, 0, pi / 2)) * V(1, 0, 0), V(0, 1, 0));
}

static double root(Real w) { return std::abs(glm::length(glm::pow(Q(w, 0, 0, 0), Real(0.5))) - 1); }

// Halfway from q to the negative of a turn about x.
static double mix_length(Q q, double turn) {
    return std::abs(glm::length(glm::mix(q, -load(about_x(turn)), Real(0.5))) - 1);
}

static double from_two_axes(Real gap) {
    const V b = glm::normalize(V(-1, 0, gap));
    return miss(store(Q(V(1, 0, 0), b)), {1, 0, 0}, {b.x, b.y, b.z});
}

static double first_angle(Real sign, double pitch) {
    return glm::eulerAngles(sign * load(euler(0, pitch * degree, 0))).x;
}

static double exp_norm(Real w) {
    return std::abs(glm::length(glm::exp(Q(w, Real(0.5), 0, 0))) - std::exp(w));
}

static double log_x(Real norm) { return std::abs(glm::log(norm * Q(1, Real(5e-5), 0, 0)).x - 5e-5); }

static double matrix_angle(double turn) {
    V axis(0);
    Real angle = 0;
    glm::axisAngle(glm::mat4_cast(load(about_x(turn))), axis, angle);
    return std::abs(angle - turn);
}

// NaN stands for false.
static double decomposed(Real size) {
    Q q(1, 0, 0, 0);
    V scale(0), translation(0), skew(0);
    glm::vec<4, Real> perspective(0);
    const auto m = glm::scale(glm::mat<4, 4, Real>(1), V(size));
    if (!glm::decompose(m, scale, q, translation, skew, perspective)) return NAN;
    return std::abs(scale.x / size - 1);
}

static double look_at_length(double gap) {
    const V to(std::sin(gap), std::cos(gap), 0), up(0, 1, 0);
    const auto defect = [](Q q) { return std::abs(glm::length(q) - 1); };
    return std::fmin(defect(glm::quatLookAt(to, up)), defect(glm::quatLookAtLH(to, up)));
}

// The cosine between the side and the view, which should be 0.
static double view_skew(V to, V up) {
    const auto rows = glm::transpose(glm::lookAt(V(0), to, up));
    return std::abs(glm::dot(V(rows[0]), V(rows[2])));
}

int main() {
    const V x(1, 0, 0), y(0, 1, 0), v = single ? V(1, 2, 3) : V(1, 3, 5);
    confirm("euler_at_pole", euler_angles(60), euler_angles(90));
    confirm("power_negative_w", square(45 * degree), square(315 * degree));
    confirm("angle_negative_w", axis_and_angle(45 * degree), axis_and_angle(315 * degree));
    confirm("axis_length", axis_length(1), axis_length(single ? 1e-3 : 1e-7));
    confirm("opposite_vectors", rotation(v, x), rotation(v, -v));
    if (single) {
        confirm("power_small_angle", square(0.1), square(5e-4));
        confirm("close_vectors", rotation(x, y), rotation(x, V(1, 3e-4, 0)));
    }
    confirm("exp_scalar", exp_norm(0), exp_norm(1));
    if (single) confirm("log_short", log_x(1), log_x(Real(1e-3)));
    confirm("matrix_angle", matrix_angle(pi / 4), matrix_angle(pi / 2));
    confirm("decompose_tiny", decomposed(Real(0.1)), decomposed(Real(single ? 1e-3 : 1e-6)));
    confirm("look_at_length", look_at_length(1), look_at_length(1e-3));
    const V up(1, 2, 3);
    double skew = 0;
    for (Real steps = 20; steps < 40; steps += 2) {
        skew = std::fmax(skew, view_skew(up + steps * glm::epsilon<Real>() * y, up));
    }
    confirm("view_noise", view_skew(y, up), skew);
    confirm("view_nan", view_skew(x, y), view_skew(y, y));
    confirm("needs_unit", quarter_turn_of_x(1), quarter_turn_of_x(2));
    confirm("root_nan", root(1), root(-1));
    const Q one(1, 0, 0, 0), rounded_up(1 + glm::epsilon<Real>(), 0, 0, 0);
    confirm("mix_length", mix_length(one, 1), mix_length(one, single ? 1e-3 : 1e-7));
    confirm("mix_nan", mix_length(rounded_up, 1), mix_length(rounded_up, 0));
    if (single) {
        const Q shrunk(1 - 6 * glm::epsilon<Real>(), 0, 0, 0);
        const auto beyond = [](Q q) { return std::abs(glm::length(glm::slerp(q, q, Real(-3))) - 1); };
        confirm("far_beyond", beyond(one), beyond(shrunk));
        const auto from_x = [x](double turn) {
            return std::abs(glm::angle(x, V(std::cos(turn), std::sin(turn), 0)) - turn);
        };
        confirm("close_directions", from_x(1), from_x(2e-4));
    }
    confirm("nearly_opposite", from_two_axes(1), from_two_axes(Real(1e-3)));
    confirm("roll_at_lock", std::abs(first_angle(-1, 60)), past_pi(first_angle(-1, 90)));
    const auto excess = [](double turn) { return past_pi(glm::angle(load(about_x(turn)))); };
    confirm("angle_past_pi", excess(90 * degree), excess(270 * degree));
}
