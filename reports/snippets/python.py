"""Tests for pytest, which can call a subject in any language."""

from rotcheck.adapters.sources import is_recording
from rotcheck.reports.snippets.language import Language, Origin

_HELPERS = {
    "length": """
def length(v):
    return math.hypot(*v)
""",
    "gap": """
def gap(a, b):
    return math.dist(a, b)
""",
    "largest_gap": """
def largest_gap(a, b):
    return max(abs(x - y) for x, y in zip(a, b))
""",
    "relative_error": """
def relative_error(a, b):
    return math.dist(a, b) / (length(b) or 1)
""",
    "rotation_error": '''
def rotation_error(a, b):
    """The angle between two quaternions of any sign, or how far a is off unit length."""
    u, v = [x / length(a) for x in a], [x / length(b) for x in b]
    chord = min(math.dist(u, v), math.dist(u, [-x for x in v]))
    return max(4 * math.asin(chord / 2), abs(length(a) - 1))
''',
    "from_turns": '''
def from_turns(axes, angles):
    """The product of turns about the axes, left to right."""
    q = [1.0, 0.0, 0.0, 0.0]
    for axis, angle in zip(axes, angles):
        i, j, k = (("xyz".index(axis) + n) % 3 + 1 for n in range(3))
        c, s = math.cos(angle / 2), math.sin(angle / 2)
        q[0], q[i] = q[0] * c - q[i] * s, q[i] * c + q[0] * s
        q[j], q[k] = q[j] * c + q[k] * s, q[k] * c - q[j] * s
    return q
''',
    "from_axis_angle": '''
def from_axis_angle(axis, angle):
    """As long as the axis. A zero axis means no rotation."""
    n, s = length(axis[:3]), math.sin(angle / 2)
    return [n * math.cos(angle / 2), *(x * s for x in axis[:3])] if n else [1, 0, 0, 0]
''',
    "from_rotvec": """
def from_rotvec(v):
    n = length(v)
    return [math.cos(n / 2), *(x * math.sin(n / 2) / (n or 1) for x in v)]
""",
    "alignment_error": '''
def alignment_error(q, start, goal):
    """How far q = (w, x, y, z) misses the goal, twists about the start or is off unit length."""
    (w, *u), a, b = ([x / length(v) for x in v] for v in (q, start, goal))
    along = sum(x * y for x, y in zip(u, a))
    cross = [u[i - 2] * a[i - 1] - u[i - 1] * a[i - 2] for i in range(3)]
    turned = [(2 * w * w - 1) * a[i] + 2 * (along * u[i] + w * cross[i]) for i in range(3)]
    return max(math.dist(turned, b), 2 * abs(along), abs(length(q) - 1))
''',
    "from_mrp": """
def from_mrp(p):
    square = length(p) ** 2
    return [x / (1 + square) for x in (1 - square, *(2 * x for x in p))]
""",
    "body_axis": '''
def body_axis(q, j):
    """Column j of the matrix of (w, x, y, z), the first four numbers of q."""
    w, *u = (x / length(q[:4]) for x in q[:4])
    axis = [2 * u[j] * x for x in u]
    axis[j] += 2 * w * w - 1
    axis[j - 2] += 2 * w * u[j - 1]
    axis[j - 1] -= 2 * w * u[j - 2]
    return axis
''',
    "from_matrix": '''
def from_matrix(m):
    """The nearest quaternion, longer than 1 by as much as m is off that rotation."""
    a, b, c, d, e, f, g, h, i = m
    rows = [
        [1 + a + e + i, h - f, c - g, d - b],
        [h - f, 1 + a - e - i, b + d, c + g],
        [c - g, b + d, 1 - a + e - i, f + h],
        [d - b, c + g, f + h, 1 - a - e + i],
    ]
    q = max(rows, key=length)
    q = [sum(x * y for x, y in zip(row, q)) for row in rows]
    off = max(abs(m[k] - body_axis(q, k % 3)[k // 3]) for k in range(9))
    return [x * (1 + off) / length(q) for x in q]
''',
    "view_error": '''
def view_error(q, view, up):
    """How far +z misses the view, up is from the half-plane of z and +y, or q is off unit."""
    x, y, z = (sum(a * b for a, b in zip(body_axis(q, j), up)) for j in range(3))
    roll = math.atan2(math.hypot(x, min(y, 0)), math.hypot(z, max(y, 0)))
    chord = math.dist(body_axis(q, 2), [a / length(view) for a in view])
    return max(2 * math.asin(min(chord / 2, 1)), roll, abs(length(q) - 1))
''',
    "decomposition_error": '''
def decomposition_error(a, b):
    """Of (w, x, y, z) and three scales: the worst column, or how far a's rotation is off unit."""
    errors = [abs(length(a[:4]) - 1)]
    for j in range(3):
        errors.append(relative_error(*([x * v[4 + j] for x in body_axis(v, j)] for v in (a, b))))
    return max(errors)
''',
    "logarithm_error": '''
def logarithm_error(a, b):
    """Between the exponentials, or how far the vector part of a is longer than pi."""
    u, v = ([math.exp(q[0]) * x for x in from_rotvec([2 * x for x in q[1:]])] for q in (a, b))
    return max(relative_error(u, v), length(a[1:]) - math.pi)
''',
    "from_twist": '''
def from_twist(twist):
    """The pose that a twist (linear, angular) gives."""
    v, half = twist[:3], length(twist[3:]) / 2
    q, sinc = from_rotvec(twist[3:]), math.sin(half) / half if half else 1
    along = sum(x * y for x, y in zip(v, twist[3:])) / (4 * half * half or 1)
    cross = [q[1:][i - 2] * v[i - 1] - q[1:][i - 1] * v[i - 2] for i in range(3)]
    rest = (1 - sinc * q[0]) * along
    return [*q, *(sinc * (q[0] * v[i] + cross[i]) + rest * twist[3 + i] for i in range(3))]
''',
    "product": '''
def product(a, b):
    """Of two quaternions (w, x, y, z)."""
    (s, *u), (t, *v) = a, b
    vector = [s * v[i] + t * u[i] + u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
    return [s * t - sum(x * y for x, y in zip(u, v)), *vector]
''',
    "swing_twist_error": '''
def swing_twist_error(swing, twist, q, axis):
    """How far swing times twist misses q, either strays from its axes or is off unit length."""
    pure = [0, *(x / length(axis) for x in axis)]
    along, across = product(swing, pure)[0], length(product([0, *twist[1:]], pure)[1:])
    miss = rotation_error(product(swing, twist), q)
    return max(miss, 2 * abs(along), 2 * across, abs(length(twist) - 1))
''',
    "orthogonality_error": """
def orthogonality_error(m):
    pairs = [(i, j) for i in range(3) for j in range(3)]
    return max(abs(sum(m[k + i] * m[k + j] for k in (0, 3, 6)) - (i == j)) for i, j in pairs) / 2
""",
}


def _document(origin: Origin, _: str, helpers: str, tests: str) -> str:
    launchable = origin.source and not is_recording(origin.source)
    arguments = ascii(origin.source) if launchable else '"my_adapter.py"'
    if origin.include_dirs:
        arguments += f", include_dirs={list(origin.include_dirs)!a}"
    if origin.python:
        arguments += f", python={origin.python!a}"
    parts = [
        "import math\n\n" * ("math." in helpers)
        + "import pytest\nfrom rotcheck.testing import open_subject",
        '@pytest.fixture(scope="module")\n'
        "def subject():\n"
        f"    with open_subject({arguments}) as opened:\n"
        "        yield opened",
        helpers,
        tests,
    ]
    return "\n\n\n".join(filter(None, parts))


PYTEST = Language(
    document=_document,
    helpers=_HELPERS,
    test="def test_{name}(subject):",
    constant="{} = ",
    variable="{} = ",
    scalar="{} = ",
    loop="for _ in range({}):",
    at_most="assert {left} <= {right}",
    smaller="min({a}, {b})",
    larger="max({a}, {b})",
    choice="{a} if {condition} else {b}",
    call="subject.call",
    marker="#",
    end_statement="",
    end_block="",
    end_test="",
    gap="\n\n\n",
    uses_protocol=True,
)
