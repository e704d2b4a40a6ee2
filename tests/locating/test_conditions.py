"""The condition that leads to a line, and its constants, read from source text alone."""

import pytest

from rotcheck.adapters.tracing import conditions
from rotcheck.adapters.tracing.text import Sources

# A line that ends in "is 3" is guarded by the condition in line 3.
FILES = {
    "turn.py": """\
from limits import WIDE
NARROW = 1e-7
def turn(x, q, tolerance=1e-3):
    near_one = 1 - NARROW
    if x > near_one:
        y = 1  # is 5
    elif (x < -WIDE
          and q.w < tolerance):
        y = 2  # is 7
    else:
        y = 3  # is 7
    if y == 3:
        return y  # is 12
    return x * y  # is 12
""",
    "turn.hpp": """\
#include "limits.hpp"
#define NARROW 1e-7 // radians
template <class T> LIB_INLINE T turn(T x, Quat q, T tolerance) {
    const T near_one = 1 - NARROW;
    if (x > near_one) {
        y = 1; // is 5
    } else if (x < -lib::WIDE &&
               q.w < tolerance)
        y = 2; // is 7
    else {
        y = 3; // is 7
    }
    if (y == 3) return y;
    return y < 2 // is 13
        ? x * y // is 14
        : x; // is 14
}
""",
    "turn.rs": """\
use crate::limits::WIDE;
const NARROW: f64 = 1e-7;
fn turn(x: f64, q: Quat, tolerance: f64) -> f64 {
    let near_one = 1 - NARROW;
    let y = if x > near_one {
        1 // is 5
    } else if x < -WIDE
        && q.w < tolerance {
        2 // is 7
    } else {
        3 // is 7
    };
    if y == 3 { return y; }
    x * y // is 13
}
""",
    "turn.mjs": """\
import * as limits from "./limits.mjs";
const NARROW = 1e-7;
export function turn(x, q, tolerance = 1e-3) {
  const near_one = 1 - NARROW;
  if (x > near_one) {
    y = 1; // is 5
  } else if (x < -limits.WIDE &&
             q.w < tolerance) {
    y = 2; // is 7
  } else {
    y = 3; // is 7
  }
  if (y === 3) throw new Error();
  return x * y; // is 13
}
""",
}
# Neither the member `w` nor the parameter `tolerance` is what this file defines.
LIMITS = {
    "py": "WIDE = 0.25\nw = 1\ntolerance = 2",
    "hpp": "constexpr double WIDE = 0.25, tolerance = 2;\nstruct Quat { double w = 1; };",
    "rs": "pub const WIDE: f64 = 0.25;\nconst tolerance: f64 = 2.0;",
    "mjs": "export const WIDE = 0.25, w = 1, tolerance = 2;",
}


def nearest(sources, file, line, reached=range(100)):
    return next(conditions.leading_to(sources.tree(file), line, set(reached)), None)


def written(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return str(tmp_path / name)


@pytest.mark.parametrize("name", FILES)
def test_each_arm_has_its_condition_and_that_has_its_constants(name, tmp_path):
    suffix, sources = name.partition(".")[2], Sources()
    written(tmp_path, f"limits.{suffix}", LIMITS[suffix])
    file = written(tmp_path, name, FILES[name])
    lines = enumerate(FILES[name].split("\n"), 1)
    wanted = {n: int(text.rpartition(" is ")[2]) for n, text in lines if " is " in text}
    assert {n: sources.tree(file).line_of(nearest(sources, file, n)) for n in wanted} == wanted
    assert nearest(sources, file, 4) is None
    first, second = (sources.constants(file, [nearest(sources, file, n)]) for n in (6, 9))
    assert (first, second) == ({"near_one": "1 - NARROW", "NARROW": "1e-7"}, {"WIDE": "0.25"})
    # Cases that never get to the second test have turned away at the first.
    assert sources.tree(file).line_of(nearest(sources, file, 11, [4, 5, 6])) == 5
    assert sources.is_test(file, 8)


@pytest.mark.parametrize("setup", ["limit = 2 * x", "limit = 1; limit += 1", "limit = q.w - 1"])
def test_a_variable_is_no_constant(setup, tmp_path):
    text = f"limit = 5\ndef turn(x, q):\n    {setup}\n    if x > limit:\n        return 1\n"
    sources, file = Sources(), written(tmp_path, "turn.py", text)
    assert sources.constants(file, [nearest(sources, file, 5)]) == {}


def test_an_if_around_a_handler_does_not_lead_into_it(tmp_path):
    text = "def f(x):\n if x:\n  try:\n   y = 1 / x\n  except Exception:\n   y = 0\n"
    assert nearest(Sources(), written(tmp_path, "turn.py", text), 6) is None


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("a.py", "y = f(*parts, **more)[3 * i + j].reshape(-1, 3)  # a * b", 0),
        ("a.py", "y = -a * np.sin(b)", 3),
        ("a.cpp", "void f(const double *p, Q *q) { q->w = *p; }", 0),
        ("a.rs", "fn f(p: &f64) -> V { vector![*p, 1] }", 0),
        ("a.rs", "fn f(p: f64) -> V { vector![p * p, 1] }", 1),
    ],
)
def test_pointers_indices_and_unpacking_are_no_arithmetic(name, text, count, tmp_path):
    assert Sources().arithmetic(written(tmp_path, name, text), 1) == count
