"""Tests for cargo, at the end of the adapter's own src/main.rs."""

import textwrap

from rotcheck.reports.snippets.language import Language, Origin

_HELPERS = {
    "call": """
fn call(name: &str, input: &[f64]) -> Vec<f64> {
    let result = super::adapter().call(name, input);
    assert!(result.iter().all(|x| x.is_finite()), "{name} returned {result:?}");
    result
}
""",
    "at_most": """
#[track_caller]
fn at_most(value: f64, limit: f64) {
    assert!(value <= limit, "{value:e} is above {limit:e}");
}
""",
    "length": """
fn length(v: &[f64]) -> f64 {
    v.iter().map(|x| x * x).sum::<f64>().sqrt()
}
""",
    "over": """
fn over(v: &[f64], divisor: f64) -> Vec<f64> {
    v.iter().map(|x| x / divisor).collect()
}
""",
    "gap": """
fn gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum::<f64>().sqrt()
}
""",
    "largest_gap": """
fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max)
}
""",
    "relative_error": """
fn relative_error(a: &[f64], b: &[f64]) -> f64 {
    gap(a, b) / if length(b) > 0.0 { length(b) } else { 1.0 }
}
""",
    "rotation_error": """
// The angle between two quaternions of any sign, or how far a is off unit length.
fn rotation_error(a: &[f64], b: &[f64]) -> f64 {
    let u = over(a, length(a));
    let chord = gap(&u, &over(b, length(b))).min(gap(&u, &over(b, -length(b))));
    f64::max(4.0 * (chord / 2.0).asin(), (length(a) - 1.0).abs())
}
""",
    "from_turns": """
// The product of turns about the axes, left to right.
fn from_turns(axes: &str, angles: &[f64]) -> [f64; 4] {
    let mut q = [1.0, 0.0, 0.0, 0.0];
    for (axis, angle) in axes.bytes().zip(angles) {
        let [i, j, k] = [0, 1, 2].map(|n| usize::from(axis - b'x' + n) % 3 + 1);
        let (s, c) = (angle / 2.0).sin_cos();
        (q[0], q[i]) = (q[0] * c - q[i] * s, q[i] * c + q[0] * s);
        (q[j], q[k]) = (q[j] * c + q[k] * s, q[k] * c - q[j] * s);
    }
    q
}
""",
    "from_axis_angle": """
// As long as the axis. A zero axis means no rotation.
fn from_axis_angle(axis: &[f64], angle: f64) -> [f64; 4] {
    let (n, (s, c)) = (length(&axis[..3]), (angle / 2.0).sin_cos());
    [if n > 0.0 { n * c } else { 1.0 }, axis[0] * s, axis[1] * s, axis[2] * s]
}
""",
    "from_rotvec": """
fn from_rotvec(v: &[f64]) -> [f64; 4] {
    let n = length(v);
    let s = if n > 0.0 { (n / 2.0).sin() / n } else { 0.0 };
    [(n / 2.0).cos(), v[0] * s, v[1] * s, v[2] * s]
}
""",
    "alignment_error": """
// How far q = (w, x, y, z) misses the goal, twists about the start or is off unit length.
fn alignment_error(q: &[f64], start: &[f64], goal: &[f64]) -> f64 {
    let (w, u, a) = (q[0] / length(q), over(&q[1..], length(q)), over(start, length(start)));
    let along = u[0] * a[0] + u[1] * a[1] + u[2] * a[2];
    let turned = [0, 1, 2].map(|i| {
        let cross = u[(i + 1) % 3] * a[(i + 2) % 3] - u[(i + 2) % 3] * a[(i + 1) % 3];
        (2.0 * w * w - 1.0) * a[i] + 2.0 * (along * u[i] + w * cross)
    });
    let miss = gap(&turned, &over(goal, length(goal)));
    miss.max(2.0 * along.abs()).max((length(q) - 1.0).abs())
}
""",
    "from_mrp": """
fn from_mrp(p: &[f64]) -> Vec<f64> {
    let square = length(p).powi(2);
    over(&[1.0 - square, 2.0 * p[0], 2.0 * p[1], 2.0 * p[2]], 1.0 + square)
}
""",
    "body_axis": """
// Column j of the matrix of (w, x, y, z), the first four numbers of q.
fn body_axis(q: &[f64], j: usize) -> [f64; 3] {
    let (w, u) = (q[0] / length(&q[..4]), over(&q[1..4], length(&q[..4])));
    let mut axis = [0, 1, 2].map(|i| 2.0 * u[j] * u[i]);
    axis[j] += 2.0 * w * w - 1.0;
    axis[(j + 1) % 3] += 2.0 * w * u[(j + 2) % 3];
    axis[(j + 2) % 3] -= 2.0 * w * u[(j + 1) % 3];
    axis
}
""",
    "from_matrix": """
// The nearest quaternion, longer than 1 by as much as m is off that rotation.
fn from_matrix(m: &[f64]) -> Vec<f64> {
    let rows = [
        [1.0 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]],
        [m[7] - m[5], 1.0 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]],
        [m[2] - m[6], m[1] + m[3], 1.0 - m[0] + m[4] - m[8], m[5] + m[7]],
        [m[3] - m[1], m[2] + m[6], m[5] + m[7], 1.0 - m[0] - m[4] + m[8]],
    ];
    let best = rows.iter().fold(rows[0], |u, v| if length(v) > length(&u) { *v } else { u });
    let q = rows.map(|row| row.iter().zip(best).map(|(x, y)| x * y).sum::<f64>());
    let off = (0..9).map(|k| (m[k] - body_axis(&q, k % 3)[k / 3]).abs()).fold(0.0, f64::max);
    over(&q, length(&q) / (1.0 + off))
}
""",
    "view_error": """
// How far +z misses the view, up is from the half-plane of z and +y, or q is off unit.
fn view_error(q: &[f64], view: &[f64], up: &[f64]) -> f64 {
    let along = |j| body_axis(q, j).iter().zip(up).map(|(a, b)| a * b).sum::<f64>();
    let [x, y, z] = [0, 1, 2].map(along);
    let roll = x.hypot(y.min(0.0)).atan2(z.hypot(y.max(0.0)));
    let chord = gap(&body_axis(q, 2), &over(view, length(view)));
    (2.0 * (chord / 2.0).min(1.0).asin()).max(roll).max((length(q) - 1.0).abs())
}
""",
    "decomposition_error": """
// Of (w, x, y, z) and three scales: the worst column, or how far a's rotation is off unit.
fn decomposition_error(a: &[f64], b: &[f64]) -> f64 {
    let column = |v: &[f64], j: usize| body_axis(v, j).map(|x| x * v[4 + j]);
    let errors = (0..3).map(|j| relative_error(&column(a, j), &column(b, j)));
    errors.fold((length(&a[..4]) - 1.0).abs(), f64::max)
}
""",
    "logarithm_error": """
// Between the exponentials, or how far the vector part of a is longer than pi.
fn logarithm_error(a: &[f64], b: &[f64]) -> f64 {
    let raised = |q: &[f64]| from_rotvec(&over(&q[1..], 0.5)).map(|x| x * q[0].exp());
    relative_error(&raised(a), &raised(b)).max(length(&a[1..]) - std::f64::consts::PI)
}
""",
    "from_twist": """
// The pose that a twist (linear, angular) gives.
fn from_twist(twist: &[f64]) -> Vec<f64> {
    let (v, w) = twist.split_at(3);
    let (q, half) = (from_rotvec(w), length(w) / 2.0);
    let dot = v[0] * w[0] + v[1] * w[1] + v[2] * w[2];
    let sinc = if half > 0.0 { half.sin() / half } else { 1.0 };
    let along = if half > 0.0 { dot / (4.0 * half * half) } else { 0.0 };
    let moved = [0, 1, 2].map(|i| {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        let cross = q[1 + j] * v[k] - q[1 + k] * v[j];
        sinc * (q[0] * v[i] + cross) + (1.0 - sinc * q[0]) * along * w[i]
    });
    [&q[..], &moved[..]].concat()
}
""",
    "product": """
// Of two quaternions (w, x, y, z).
fn product(a: &[f64], b: &[f64]) -> [f64; 4] {
    let part = |i: usize, j: usize, k: usize| a[0] * b[i] + b[0] * a[i] + a[j] * b[k] - a[k] * b[j];
    let w = a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3];
    [w, part(1, 2, 3), part(2, 3, 1), part(3, 1, 2)]
}
""",
    "swing_twist_error": """
// How far swing times twist misses q, either strays from its axes or is off unit length.
fn swing_twist_error(swing: &[f64], twist: &[f64], q: &[f64], axis: &[f64]) -> f64 {
    let pure = over(&[0.0, axis[0], axis[1], axis[2]], length(axis));
    let along = product(swing, &pure)[0].abs();
    let across = length(&product(&[0.0, twist[1], twist[2], twist[3]], &pure)[1..]);
    let miss = rotation_error(&product(swing, twist), q);
    miss.max(2.0 * along.max(across)).max((length(twist) - 1.0).abs())
}
""",
    "orthogonality_error": """
fn orthogonality_error(m: &[f64]) -> f64 {
    let off = |i: usize, j: usize| {
        m[i] * m[j] + m[3 + i] * m[3 + j] + m[6 + i] * m[6 + j] - f64::from(u8::from(i == j))
    };
    (0..9).map(|n| off(n / 3, n % 3).abs()).fold(0.0, f64::max) / 2.0
}
""",
}


def _document(origin: Origin, name: str, helpers: str, tests: str) -> str:
    place, command = "your adapter's src/main.rs", "cargo test"
    if binding := origin.binding("Rust"):
        place = f"rotcheck's binding {binding}.rs"
        command += " --features float32" * (origin.precision == "float32")
    # Named after its first test, so that several can stand in one file.
    return (
        f"// Add this to the end of {place}, and run `{command}`.\n"
        "#[cfg(test)]\n"
        "#[allow(clippy::approx_constant)]\n"
        f"mod {name} {{\n{textwrap.indent(helpers + RUST.gap + tests, RUST.indent)}\n}}"
    )


RUST = Language(
    document=_document,
    helpers=_HELPERS,
    test="#[test]\nfn {name}() {{",
    constant="let {} = ",
    variable="let mut {} = vec!",
    scalar="let {} = ",
    loop="for _ in 0..{} {{",
    at_most="at_most({left}, {right});",
    smaller="f64::min({a}, {b})",
    larger="f64::max({a}, {b})",
    choice="if {condition} {{ {a} }} else {{ {b} }}",
    magnitude="f64::abs({})",
    margin=4,
    borrow="&",
)
