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
    choice="if {condition} {{ {a} }} else {{ {b} }}",
    magnitude="f64::abs({})",
    margin=4,
    borrow="&",
)
