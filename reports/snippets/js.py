"""Tests for node:test."""

import re
from urllib.parse import quote

from rotcheck.adapters.native import typescript
from rotcheck.reports.snippets.language import Language, Origin

_HELPERS = {
    "call": """
function call(name, input) {
  const result = adapter.call(name, input);
  assert.ok(result.every(Number.isFinite), `${name} returned ${result}`);
  return result;
}
""",
    "at_most": """
function at_most(value, limit) {
  assert.ok(value <= limit, `${value} is above ${limit}`);
}
""",
    "length": "const length = (v) => Math.hypot(...v);",
    "over": "const over = (v, divisor) => v.map((x) => x / divisor);",
    "gap": "const gap = (a, b) => length(a.map((x, i) => x - b[i]));",
    "largest_gap": """
const largest_gap = (a, b) => Math.max(...a.map((x, i) => Math.abs(x - b[i])));
""",
    "relative_error": "const relative_error = (a, b) => gap(a, b) / (length(b) || 1);",
    "rotation_error": """
// The angle between two quaternions of any sign, or how far a is off unit length.
function rotation_error(a, b) {
  const u = over(a, length(a));
  const chord = Math.min(gap(u, over(b, length(b))), gap(u, over(b, -length(b))));
  return Math.max(4 * Math.asin(chord / 2), Math.abs(length(a) - 1));
}
""",
    "from_turns": """
// The product of turns about the axes, left to right.
function from_turns(axes, angles) {
  const q = [1, 0, 0, 0];
  angles.forEach((angle, turn) => {
    const [i, j, k] = [0, 1, 2].map((n) => (("xyz".indexOf(axes[turn]) + n) % 3) + 1);
    const [c, s] = [Math.cos(angle / 2), Math.sin(angle / 2)];
    [q[0], q[i]] = [q[0] * c - q[i] * s, q[i] * c + q[0] * s];
    [q[j], q[k]] = [q[j] * c + q[k] * s, q[k] * c - q[j] * s];
  });
  return q;
}
""",
    "from_axis_angle": """
// As long as the axis. A zero axis means no rotation.
function from_axis_angle([x, y, z], angle) {
  const [n, s] = [length([x, y, z]), Math.sin(angle / 2)];
  return [n ? n * Math.cos(angle / 2) : 1, x * s, y * s, z * s];
}
""",
    "from_rotvec": """
function from_rotvec(v) {
  const n = length(v);
  return [Math.cos(n / 2), ...v.map((x) => (x * Math.sin(n / 2)) / (n || 1))];
}
""",
    "alignment_error": """
// How far q = (w, x, y, z) misses the goal, twists about the start or is off unit length.
function alignment_error(q, start, goal) {
  const [[w, ...u], a, b] = [q, start, goal].map((v) => over(v, length(v)));
  const along = u[0] * a[0] + u[1] * a[1] + u[2] * a[2];
  const cross = (i) => u[(i + 1) % 3] * a[(i + 2) % 3] - u[(i + 2) % 3] * a[(i + 1) % 3];
  const turned = a.map((x, i) => (2 * w * w - 1) * x + 2 * (along * u[i] + w * cross(i)));
  return Math.max(gap(turned, b), 2 * Math.abs(along), Math.abs(length(q) - 1));
}
""",
    "from_mrp": """
function from_mrp(p) {
  const square = length(p) ** 2;
  return over([1 - square, ...p.map((x) => 2 * x)], 1 + square);
}
""",
    "body_axis": """
// Column j of the matrix of (w, x, y, z), the first four numbers of q.
function body_axis(q, j) {
  const [w, ...u] = over(q.slice(0, 4), length(q.slice(0, 4)));
  const axis = u.map((x) => 2 * u[j] * x);
  axis[j] += 2 * w * w - 1;
  axis[(j + 1) % 3] += 2 * w * u[(j + 2) % 3];
  axis[(j + 2) % 3] -= 2 * w * u[(j + 1) % 3];
  return axis;
}
""",
    "from_matrix": """
// The nearest quaternion, longer than 1 by as much as m is off that rotation.
function from_matrix(m) {
  const [a, b, c, d, e, f, g, h, i] = m;
  const rows = [
    [1 + a + e + i, h - f, c - g, d - b],
    [h - f, 1 + a - e - i, b + d, c + g],
    [c - g, b + d, 1 - a + e - i, f + h],
    [d - b, c + g, f + h, 1 - a - e + i],
  ];
  const best = rows.reduce((u, v) => (length(v) > length(u) ? v : u));
  const q = rows.map((row) => row.reduce((sum, x, k) => sum + x * best[k], 0));
  const off = Math.max(...m.map((x, k) => Math.abs(x - body_axis(q, k % 3)[Math.floor(k / 3)])));
  return over(q, length(q) / (1 + off));
}
""",
    "view_error": """
// How far +z misses the view, up is from the half-plane of z and +y, or q is off unit.
function view_error(q, view, up) {
  const [x, y, z] = [0, 1, 2].map((j) => body_axis(q, j).reduce((s, a, i) => s + a * up[i], 0));
  const roll = Math.atan2(Math.hypot(x, Math.min(y, 0)), Math.hypot(z, Math.max(y, 0)));
  const chord = gap(body_axis(q, 2), over(view, length(view)));
  return Math.max(2 * Math.asin(Math.min(chord / 2, 1)), roll, Math.abs(length(q) - 1));
}
""",
    "decomposition_error": """
// Of (w, x, y, z) and three scales: the worst column, or how far a's rotation is off unit.
function decomposition_error(a, b) {
  const column = (v, j) => body_axis(v, j).map((x) => x * v[4 + j]);
  const errors = [0, 1, 2].map((j) => relative_error(column(a, j), column(b, j)));
  return Math.max(...errors, Math.abs(length(a.slice(0, 4)) - 1));
}
""",
    "logarithm_error": """
// Between the exponentials, or how far the vector part of a is longer than pi.
function logarithm_error(a, b) {
  const raised = ([w, ...u]) => over(from_rotvec(over(u, 0.5)), Math.exp(-w));
  return Math.max(relative_error(raised(a), raised(b)), length(a.slice(1)) - Math.PI);
}
""",
    "from_twist": """
// The pose that a twist (linear, angular) gives.
function from_twist(twist) {
  const [v, w] = [twist.slice(0, 3), twist.slice(3)];
  const [[c, ...u], half] = [from_rotvec(w), length(w) / 2];
  const sinc = half ? Math.sin(half) / half : 1;
  const along = (v[0] * w[0] + v[1] * w[1] + v[2] * w[2]) / (4 * half * half || 1);
  const cross = (i) => u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3];
  return [c, ...u, ...v.map((x, i) => sinc * (c * x + cross(i)) + (1 - sinc * c) * along * w[i])];
}
""",
    "product": """
// Of two quaternions (w, x, y, z).
function product([s, ...u], [t, ...v]) {
  const cross = (i) => u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3];
  const vector = u.map((x, i) => s * v[i] + t * x + cross(i));
  return [s * t - u[0] * v[0] - u[1] * v[1] - u[2] * v[2], ...vector];
}
""",
    "swing_twist_error": """
// How far swing times twist misses q, either strays from its axes or is off unit length.
function swing_twist_error(swing, twist, q, axis) {
  const pure = [0, ...over(axis, length(axis))];
  const along = Math.abs(product(swing, pure)[0]);
  const across = length(product([0, ...twist.slice(1)], pure).slice(1));
  const miss = rotation_error(product(swing, twist), q);
  return Math.max(miss, 2 * along, 2 * across, Math.abs(length(twist) - 1));
}
""",
    "orthogonality_error": """
function orthogonality_error(m) {
  const off = (i, j) => m[i] * m[j] + m[3 + i] * m[3 + j] + m[6 + i] * m[6 + j] - (i === j);
  return Math.max(...m.map((_, n) => Math.abs(off(Math.floor(n / 3), n % 3)))) / 2;
}
""",
}


def _import(origin: Origin) -> str:
    if name := origin.binding("JavaScript"):
        return (
            f"// This needs the package {name}, and copies of rotcheck's binding and kit.\n"
            f'import adapter from "./{name}.mjs?precision={origin.precision}";'
        )
    path = origin.file(".mjs", ".js", ".cjs", *typescript.ENDINGS) or "my_adapter.mjs"
    # A specifier is a URL, and quoting it leaves nothing that could end the string.
    url = quote(path, safe="/:", errors="replace")
    if re.match(r"/|[A-Za-z]:/", path):
        url = f"file:///{url.lstrip('/')}"
    elif not path.startswith(("./", "../")):
        url = f"./{url}"
    if path.lower().endswith(".mjs"):
        return f'import adapter from "{url}";'
    # A CommonJS file exports a promise of its adapter.
    return f'import exported from "{url}";\n\nconst adapter = await exported;'


def _document(origin: Origin, _: str, helpers: str, tests: str) -> str:
    how = "// Save this as a .mjs file, and run it with `node --test`.\n"
    if origin.file(*typescript.ENDINGS):
        how = (
            "// Save this as a .mjs file, install esbuild with npm, and run it with\n"
            '// node --import "$(rotcheck kit js)/register.mjs" --test\n'
        )
    return (
        f"{how}"
        'import assert from "node:assert/strict";\n'
        'import { test } from "node:test";\n\n'
        f"{_import(origin)}\n\n{helpers}\n\n{tests}"
    )


JS = Language(
    document=_document,
    helpers=_HELPERS,
    test="test({title}, () => {{",
    constant="const {} = ",
    variable="let {} = ",
    scalar="const {} = ",
    loop="for (let round = 0; round < {}; round++) {{",
    at_most="at_most({left}, {right});",
    smaller="Math.min({a}, {b})",
    larger="Math.max({a}, {b})",
    choice="{condition} ? {a} : {b}",
    magnitude="Math.abs({})",
    indent="  ",
    end_test="});",
)
