"""The edits that are proposed, in each language. Nothing here runs a subject."""

import pytest

from rotcheck.adapters.editing.edits import Originals, applied
from rotcheck.adapters.editing.proposing import edits_of, functions_at
from rotcheck.adapters.tracing.syntax import Tree

# BODY stands for the statements of a function of q, p and t.
FUNCTIONS = {
    ".py": "import numpy as np\nEPS = 1e-3\n\ndef f(q, p, t):\n    BODY\n",
    ".c": "float f(quat q, const float *p, float t) {\n    BODY\n}\n",
    ".hpp": "template <class T> T f(const Quat<T> &q, Quat<T> p, T t) {\n    BODY\n}\n",
    ".mjs": "function f(q, p, t) {\n    BODY\n}\n",
    ".ts": "export function f(q: Quat, p: Quat, t: number): number {\n    BODY\n}\n",
    ".rs": "fn f(q: Quat, p: Quat, t: f64) -> f64 {\n    BODY\n}\n",
}


def whole(suffix, body):
    return FUNCTIONS[suffix].replace("BODY", body.replace("\n", "\n    "))


def proposed(suffix, source):
    """By the text that each edit gives, the edit."""
    tree = Tree(source, suffix)
    (function,) = functions_at("file", tree, [source.count("\n") - (suffix != ".py")], "float64")
    edits = edits_of(function, ["normalized"])
    return {applied(tree.source, edit.changes).decode(): edit for edit in reversed(edits)}


@pytest.mark.parametrize(
    ("suffix", "kind", "before", "after"),
    [
        (".py", "sign", "return q[0] + t", "return q[0] - t"),
        (".hpp", "sign", "return T(-2) * t;", "return T(2) * t;"),
        (".rs", "sign", "g(q.x, t)", "g(-q.x, t)"),
        (".ts", "comparison", "return t < 0 ? 1 : 2;", "return t > 0 ? 1 : 2;"),
        (".c", "index", "return p[1] * p[1] + p[2];", "return p[0] * p[1] + p[2];"),
        (".mjs", "swap", "return q[1][2];", "return q[2][1];"),
        (".py", "swap", "return g(q, p)", "return g(p, q)"),
        (".rs", "variable", "q.x * p.x", "q.x * p.y"),
        (
            ".mjs",
            "variable",
            "const { x, y } = q;\nreturn x * x;",
            "const { x, y } = q;\nreturn x * y;",
        ),
        (
            ".hpp",
            "variable",
            "auto a = g(q);\nauto b = g(p);\nreturn h(q, p, t);",
            "auto a = g(q);\nauto b = g(p);\nreturn h(a, b, t);",
        ),
        (
            ".hpp",
            "constant",
            "return q.x < c<T>::wide_eps && q.y < c<T>::eps && q.z < c<T>::eps;",
            "return q.x < c<T>::wide_eps && q.y < c<T>::wide_eps && q.z < c<T>::wide_eps;",
        ),
        (
            ".c",
            "threshold",
            "return t > 0.99f || t < -0.99f;",
            "return t > 0.9999f || t < -0.9999f;",
        ),
        (".mjs", "tolerance", "return t === 0;", "return Math.abs(t) < 1e-9;"),
        (
            ".rs",
            "tolerance",
            "if t == 0.0 { 1.0 } else { t }",
            "if t.abs() < 1e-9 { 1.0 } else { t }",
        ),
        (".py", "clamp", "return np.arccos(t)", "return np.arccos(np.clip(t, -1.0, 1.0))"),
        (".c", "clamp", "return sqrtf(1.0f - t);", "return sqrtf(fmaxf(0.0f, 1.0f - t));"),
        (
            ".hpp",
            "clamp",
            "return T(2) * std::asin(t);",
            "return T(2) * std::asin(std::clamp(t, T(-1), T(1)));",
        ),
        (
            ".mjs",
            "clamp",
            "return Math.acos(t) / Math.sqrt(1 - t);",
            "return Math.acos(Math.max(-1, Math.min(1, t))) / Math.sqrt(Math.max(0, 1 - t));",
        ),
        (".rs", "clamp", "(t * t).acos()", "(t * t).clamp(-1.0, 1.0).acos()"),
        (".py", "normalize", "return g(q)", "q = q / np.linalg.norm(q)\nreturn g(q)"),
        (
            ".hpp",
            "normalize",
            "return q.w;",
            "const auto q_unit = q.normalized();\nreturn q_unit.w;",
        ),
        (".rs", "normalize", "q * p", "(q * p).normalized()"),
        (".py", "copy", "q[0] = t\nreturn q", "q = q.copy()\nq[0] = t\nreturn q"),
        (".py", "copy", "q /= t\nreturn q", "q = q / t\nreturn q"),
        (
            ".ts",
            "atan2",
            "return Math.acos(q.w);",
            "return Math.atan2(Math.sqrt(q.x * q.x + q.y * q.y + q.z * q.z), q.w);",
        ),
        (".rs", "atan2", "q.w.acos()", "(q.x * q.x + q.y * q.y + q.z * q.z).sqrt().atan2(q.w)"),
        (".py", "short arc", "return g(q[0])", "if q[0] < 0.0:\n    q = -q\nreturn g(q[0])"),
        (".mjs", "number", "return Math.sin(t);", "return Math.sin(t / 2);"),
    ],
)
def test_each_kind_of_edit(suffix, kind, before, after):
    assert proposed(suffix, whole(suffix, before))[whole(suffix, after)].kind == kind


def test_sibling_lines_are_edited_together_but_one_line_comes_first():
    found = proposed(".py", whole(".py", "a = q + t\nb = p + t\nreturn a, b"))
    one = found[whole(".py", "a = q - t\nb = p + t\nreturn a, b")]
    both = found[whole(".py", "a = q - t\nb = p - t\nreturn a, b")]
    assert one.cost < both.cost


def test_a_constant_is_changed_at_its_definition_only_if_nothing_else_uses_it():
    source = whole(".py", "return t < EPS")
    assert source.replace("1e-3", "1e-8") in proposed(".py", source)
    shared = source.replace("def f", "OTHER = EPS\ndef f")
    found = proposed(".py", shared)
    assert all("EPS = 1e-3" in text for text in found)
    assert shared.replace("t < EPS", "t < EPS * 1e-5") in found


def test_no_edit_reads_past_a_c_array_or_assigns_to_a_reference():
    assert not any("p[3]" in text for text in proposed(".c", whole(".c", "return p[1] + p[2];")))
    source = whole(".hpp", "return q.w + p.w;").replace("const ", "")
    texts = proposed(".hpp", source)
    assert any(" p = " in text for text in texts)
    assert not any(" q = " in text for text in texts)


def test_loop_conditions_and_error_messages_are_left_alone():
    source = whole(".py", "while t < 1:\n    raise ValueError(t + 1)\nreturn q - p")
    texts = proposed(".py", source)
    assert len(texts) > 3
    assert all("< 1:" in text and "+ 1)" in text for text in texts)


def test_functions_within_a_rust_macro_are_edited(tmp_path):
    source = """\
macro_rules! rotors {
    ($($name:ident => $t:ident),+) => {
        $(impl $name {
            pub fn angle(&self) -> $t {
                (self.s * $t::splat(1.0)).acos()
            }
        })+
    };
}
"""
    file, originals = str(tmp_path / "lib.rs"), Originals()
    (tmp_path / "lib.rs").write_text(source)
    (function,) = functions_at(file, originals.tree(file), [5], "float64")
    texts = [originals.edited(edit.changes)[file].decode() for edit in edits_of(function)]
    assert source.replace(".acos", ".clamp(-1.0, 1.0).acos") in texts
