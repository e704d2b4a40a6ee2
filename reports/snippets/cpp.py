"""Tests for Catch2, versions 2 and 3."""

from rotcheck.reports.snippets.language import Language, Origin

_HELPERS = {
    "call": """
Numbers call(const char* name, const Numbers& input) {
    const Numbers result = rotcheck_adapter().call(name, input);
    for (const double x : result) REQUIRE(std::isfinite(x));
    return result;
}
""",
    "length": """
double length(const Numbers& v) {
    double sum = 0;
    for (const double x : v) sum += x * x;
    return std::sqrt(sum);
}
""",
    "scaled": """
Numbers scaled(Numbers v, double factor) {
    for (double& x : v) x *= factor;
    return v;
}
""",
    "gap": """
double gap(Numbers a, const Numbers& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
    return length(a);
}
""",
    "largest_gap": """
double largest_gap(const Numbers& a, const Numbers& b) {
    double largest = 0;
    for (std::size_t i = 0; i < a.size(); ++i) largest = std::fmax(largest, std::abs(a[i] - b[i]));
    return largest;
}
""",
    "relative_error": """
double relative_error(const Numbers& a, const Numbers& b) {
    return gap(a, b) / (length(b) > 0 ? length(b) : 1);
}
""",
    "rotation_error": """
// The angle between two quaternions of any sign, or how far a is off unit length.
double rotation_error(const Numbers& a, const Numbers& b) {
    const Numbers u = scaled(a, 1 / length(a)), v = scaled(b, 1 / length(b));
    const double chord = std::fmin(gap(u, v), gap(u, scaled(v, -1)));
    return std::fmax(4 * std::asin(chord / 2), std::abs(length(a) - 1));
}
""",
    "from_turns": """
// The product of turns about the axes, left to right.
Numbers from_turns(const char* axes, const Numbers& angles) {
    Numbers q = {1, 0, 0, 0};
    for (int n = 0; n < 3; ++n) {
        const int i = axes[n] - 'x' + 1, j = i % 3 + 1, k = j % 3 + 1;
        const double c = std::cos(angles[n] / 2), s = std::sin(angles[n] / 2);
        const Numbers p = q;
        q[0] = p[0] * c - p[i] * s;
        q[i] = p[i] * c + p[0] * s;
        q[j] = p[j] * c + p[k] * s;
        q[k] = p[k] * c - p[j] * s;
    }
    return q;
}
""",
    "from_axis_angle": """
// As long as the axis. A zero axis means no rotation.
Numbers from_axis_angle(const Numbers& axis, double angle) {
    const double n = length({axis[0], axis[1], axis[2]}), s = std::sin(angle / 2);
    return {n > 0 ? n * std::cos(angle / 2) : 1, axis[0] * s, axis[1] * s, axis[2] * s};
}
""",
    "from_rotvec": """
Numbers from_rotvec(const Numbers& v) {
    const double n = length(v), s = n > 0 ? std::sin(n / 2) / n : 0;
    return {std::cos(n / 2), v[0] * s, v[1] * s, v[2] * s};
}
""",
    "alignment_error": """
// How far q = (w, x, y, z) misses the goal, twists about the start or is off unit length.
double alignment_error(const Numbers& q, const Numbers& start, const Numbers& goal) {
    const Numbers u = scaled({q[1], q[2], q[3]}, 1 / length(q));
    const Numbers a = scaled(start, 1 / length(start));
    const double w = q[0] / length(q), along = u[0] * a[0] + u[1] * a[1] + u[2] * a[2];
    Numbers turned(3);
    for (int i = 0; i < 3; ++i) {
        const double cross = u[(i + 1) % 3] * a[(i + 2) % 3] - u[(i + 2) % 3] * a[(i + 1) % 3];
        turned[i] = (2 * w * w - 1) * a[i] + 2 * (along * u[i] + w * cross);
    }
    const double miss = gap(turned, scaled(goal, 1 / length(goal)));
    return std::fmax(std::fmax(miss, 2 * std::abs(along)), std::abs(length(q) - 1));
}
""",
    "from_mrp": """
Numbers from_mrp(const Numbers& p) {
    const double square = length(p) * length(p);
    return scaled({1 - square, 2 * p[0], 2 * p[1], 2 * p[2]}, 1 / (1 + square));
}
""",
    "body_axis": """
// Column j of the matrix of (w, x, y, z), the first four numbers of q.
Numbers body_axis(const Numbers& q, int j) {
    const double n = length({q[0], q[1], q[2], q[3]}), w = q[0] / n;
    const Numbers u = scaled({q[1], q[2], q[3]}, 1 / n);
    Numbers axis = scaled(u, 2 * u[j]);
    axis[j] += 2 * w * w - 1;
    axis[(j + 1) % 3] += 2 * w * u[(j + 2) % 3];
    axis[(j + 2) % 3] -= 2 * w * u[(j + 1) % 3];
    return axis;
}
""",
    "from_matrix": """
// The nearest quaternion, longer than 1 by as much as m is off that rotation.
Numbers from_matrix(const Numbers& m) {
    const Numbers rows[] = {{1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]},
                            {m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]},
                            {m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]},
                            {m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]}};
    Numbers best = rows[0], q(4);
    for (const Numbers& row : rows) best = length(row) > length(best) ? row : best;
    for (int k = 0; k < 16; ++k) q[k / 4] += rows[k / 4][k % 4] * best[k % 4];
    double off = 0;
    for (int k = 0; k < 9; ++k) off = std::fmax(off, std::abs(m[k] - body_axis(q, k % 3)[k / 3]));
    return scaled(q, (1 + off) / length(q));
}
""",
    "view_error": """
// How far +z misses the view, up is from the half-plane of z and +y, or q is off unit.
double view_error(const Numbers& q, const Numbers& view, const Numbers& up) {
    Numbers u(3);
    for (int n = 0; n < 9; ++n) u[n / 3] += body_axis(q, n / 3)[n % 3] * up[n % 3];
    const double roll =
        std::atan2(std::hypot(u[0], std::fmin(u[1], 0)), std::hypot(u[2], std::fmax(u[1], 0)));
    const double chord = gap(body_axis(q, 2), scaled(view, 1 / length(view)));
    const double miss = 2 * std::asin(std::fmin(chord / 2, 1));
    return std::fmax(std::fmax(miss, roll), std::abs(length(q) - 1));
}
""",
    "decomposition_error": """
// Of (w, x, y, z) and three scales: the worst column, or how far a's rotation is off unit.
double decomposition_error(const Numbers& a, const Numbers& b) {
    double worst = std::abs(length({a[0], a[1], a[2], a[3]}) - 1);
    for (int j = 0; j < 3; ++j) {
        const Numbers u = scaled(body_axis(a, j), a[4 + j]), v = scaled(body_axis(b, j), b[4 + j]);
        worst = std::fmax(worst, relative_error(u, v));
    }
    return worst;
}
""",
    "logarithm_error": """
// Between the exponentials, or how far the vector part of a is longer than pi.
double logarithm_error(const Numbers& a, const Numbers& b) {
    const auto raised = [](const Numbers& q) {
        return scaled(from_rotvec({2 * q[1], 2 * q[2], 2 * q[3]}), std::exp(q[0]));
    };
    const double beyond = length({a[1], a[2], a[3]}) - std::acos(-1.0);
    return std::fmax(beyond, relative_error(raised(a), raised(b)));
}
""",
    "from_twist": """
// The pose that a twist (linear, angular) gives.
Numbers from_twist(const Numbers& v) {
    const Numbers w = {v[3], v[4], v[5]};
    const double half = length(w) / 2, sinc = half > 0 ? std::sin(half) / half : 1;
    const double dot = v[0] * w[0] + v[1] * w[1] + v[2] * w[2];
    const double along = half > 0 ? dot / (4 * half * half) : 0;
    Numbers q = from_rotvec(w);
    for (int i = 0; i < 3; ++i) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const double cross = q[1 + j] * v[k] - q[1 + k] * v[j];
        q.push_back(sinc * (q[0] * v[i] + cross) + (1 - sinc * q[0]) * along * w[i]);
    }
    return q;
}
""",
    "product": """
// Of two quaternions (w, x, y, z).
Numbers product(const Numbers& a, const Numbers& b) {
    Numbers q = {a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]};
    for (int i = 1; i < 4; ++i) {
        const int j = i % 3 + 1, k = j % 3 + 1;
        q.push_back(a[0] * b[i] + b[0] * a[i] + a[j] * b[k] - a[k] * b[j]);
    }
    return q;
}
""",
    "swing_twist_error": """
// How far swing times twist misses q, either strays from its axes or is off unit length.
double swing_twist_error(const Numbers& swing, const Numbers& twist, const Numbers& q,
                         const Numbers& axis) {
    const Numbers pure = scaled({0, axis[0], axis[1], axis[2]}, 1 / length(axis));
    const Numbers c = product({0, twist[1], twist[2], twist[3]}, pure);
    const double stray = std::fmax(std::abs(product(swing, pure)[0]), length({c[1], c[2], c[3]}));
    const double miss = rotation_error(product(swing, twist), q);
    return std::fmax(std::fmax(miss, 2 * stray), std::abs(length(twist) - 1));
}
""",
    "orthogonality_error": """
double orthogonality_error(const Numbers& m) {
    double largest = 0;
    for (int n = 0; n < 9; ++n) {
        const int i = n / 3, j = n % 3;
        const double dot = m[i] * m[j] + m[3 + i] * m[3 + j] + m[6 + i] * m[6 + j];
        largest = std::fmax(largest, std::abs(dot - (i == j)));
    }
    return largest / 2;
}
""",
}
_DOCUMENT = """\
// Build as your adapter is built, with -I "$(rotcheck kit cpp)" and Catch2's main.
#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <cmath>
#include <vector>

#define ROTCHECK_NO_MAIN
{include}

namespace regressions {{
namespace {{

using Numbers = std::vector<double>;

{helpers}

{tests}

}}  // namespace
}}  // namespace regressions"""


def _include(origin: Origin) -> str:
    if name := origin.binding("C++"):
        real = "float" if origin.precision == "float32" else "double"
        # Found from the kit's folder, so that no path of this machine is needed.
        return f"#define ROTCHECK_REAL {real}\n#include <../../bindings/{name}.cpp>"
    path = origin.file(".cpp", ".cc", ".cxx")
    # An #include has no escapes.
    if path and path.isprintable() and '"' not in path and "??" not in path:
        return f'#include "{path}"'
    return '#include "my_adapter.cpp"'


def _document(origin: Origin, _: str, helpers: str, tests: str) -> str:
    return _DOCUMENT.format(include=_include(origin), helpers=helpers, tests=tests)


CATCH2 = Language(
    document=_document,
    helpers=_HELPERS,
    test="TEST_CASE({title}) {{",
    constant="const Numbers {} = ",
    variable="Numbers {} = ",
    scalar="const double {} = ",
    loop="for (int round = 0; round < {}; ++round) {{",
    at_most="CHECK({left} <= {right});",
    smaller="std::fmin({a}, {b})",
    larger="std::fmax({a}, {b})",
    choice="{condition} ? {a} : {b}",
    magnitude="std::abs({})",
    brackets="{}",
)
