"""Bands 1e-6 wide at random places, in many styles, as adapters in Python, C++ and JavaScript.

Each band is a further binding of a small operation, so that one run tries them all.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rotcheck
from rotcheck.adapters.native.shipped import js_kit

SUBJECTS = [
    ("python", "float64"),
    ("cpp", "float64"),
    ("cpp", "float32"),
    ("js", "float64"),
]


class Band(NamedTuple):
    operation: str
    # C is its place, D lies 1e-6 further, and K is a named constant for C.
    test: str
    places: tuple[float, float]


BANDS = [
    Band("rot_x", "a > C && a < D", (0.2, 3)),
    Band("rot_x", "a >= K && a <= K + 1e-6", (0.2, 3)),
    Band("rot_x", "abs(a * 57.29577951308232 - C) < 3e-5", (10, 170)),
    Band("rot_x", "abs(sin(a / 2) + K) < 5e-7", (0.1, 0.9)),
    Band("rot_x", "!(cos(a) < C || cos(a) > D)", (0.1, 0.9)),
    Band("rot_x", "abs(a * a - C) < 1e-6", (0.3, 2)),
    Band("rot_x", "abs(tan(a / 2) - C) < 5e-7", (0.2, 2)),
    Band("conjugate", "y > C && y < D", (0.1, 0.9)),
    Band("conjugate", "abs(x * x + y * y + z * z - K) < 5e-7", (0.1, 0.9)),
    Band("conjugate", "abs(2 * acos(w) - C) < 5e-7", (0.3, 3)),
    Band("conjugate", "abs(2 * (w * y - z * x) - C) < 5e-7", (0.1, 0.9)),
    Band("conjugate", "abs(w * x + y * z - C) < 5e-7", (0.05, 0.45)),
    Band("conjugate", "abs(4 * w * w - 1 - C) < 5e-7", (0.2, 2.8)),
    Band("conjugate", "abs(sqrt(w * w + x * x + y * y + z * z) - C) < 5e-7", (1.2, 1.9)),
    Band("conjugate", "abs(x * x + z * z - C) < 5e-7", (0.1, 0.9)),
    Band("dot", "d > C && d < D", (0.1, 0.9)),
    Band("dot", "abs(1 - abs(d) - K) < 5e-7", (0.001, 0.1)),
    Band("dot", "abs(acos(d) - C) < 5e-7", (0.3, 1.4)),
]
_WRONG = {
    "rot_x": ("[cos(a / 2), sin(a / 2), 0, 0]", "[0, 0, 1, 0]"),
    "conjugate": ("[w, -x, -y, -z]", "[z, w, x, y]"),
    "dot": ("d", "d + 1"),
}
_PYTHON = """\
from numpy import arccos as acos, cos, sin, sqrt, tan
from rotcheck import Adapter
adapter = Adapter("bands", "{precision}")
{constants}
{functions}
"""
_CPP = """\
#include <cmath>
#include <rotcheck.hpp>
using std::abs, std::acos, std::cos, std::sin, std::sqrt, std::tan;
using R = {real};
using Q = std::array<R, 4>;
{constants}
ROTCHECK_ADAPTER() {{
    rotcheck::Adapter adapter("bands", "{precision}");
{functions}
    return adapter;
}}
"""
_JS = """\
import {{ Adapter, layout, scalar }} from "./rotcheck.mjs";
const {{ abs, acos, cos, sin, sqrt, tan }} = Math;
const adapter = new Adapter("bands"), Q = layout(4);
{constants}
{functions}
export default adapter;
"""
_DOT = "d = p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3]"


def _python(band: Band, name: str, test: str) -> str:
    right, wrong = _WRONG[band.operation]
    arguments, start = {
        "rot_x": ("a", "pass"),
        "conjugate": ("q", "w, x, y, z = q"),
        "dot": ("p, q", _DOT),
    }[band.operation]
    test = test.replace("&&", "and").replace("||", "or").replace("!", "not ")
    return (
        f"@adapter.operation(name='{name}')\ndef _({arguments}):\n    {start}\n"
        f"    if {test}:\n        return {wrong}\n    return {right}"
    )


def _cpp(band: Band, name: str, test: str) -> str:
    right, wrong = (f.replace("[", "Q{").replace("]", "}") for f in _WRONG[band.operation])
    arguments, start = {
        "rot_x": ("R a", ""),
        "conjugate": ("Q q", "auto [w, x, y, z] = q;"),
        "dot": ("Q p, Q q", f"R {_DOT};"),
    }[band.operation]
    return (
        f'adapter.operation("{name}", []({arguments}) {{\n    {start}\n'
        f"    if ({test}) return {wrong};\n    return {right};\n}});"
    )


def _js(band: Band, name: str, test: str) -> str:
    right, wrong = _WRONG[band.operation]
    head, start = {
        "rot_x": ("[scalar], Q, (a)", ""),
        "conjugate": ("[Q], Q, ([w, x, y, z])", ""),
        "dot": ("[Q, Q], scalar, (p, q)", f"const {_DOT};"),
    }[band.operation]
    return (
        f'adapter.operation("{name}", {head} => {{\n  {start}\n'
        f"  return {test} ? {wrong} : {right};\n}});"
    )


_LANGUAGES = {
    "python": (".py", _PYTHON, "{} = {}", _python),
    "cpp": (".cpp", _CPP, "constexpr R {} = {};", _cpp),
    "js": (".mjs", _JS, "const {} = {};", _js),
}


def written(language: str, precision: str, seed: int, folder: Path) -> Path:
    suffix, whole, constant, function = _LANGUAGES[language]
    rng, constants, functions = np.random.default_rng(seed), [], []
    for index, band in enumerate(BANDS):
        place = round(rng.uniform(*band.places), 7)
        words = {"C": f"{place}", "D": f"{place + 1e-6:.7f}", "K": f"LIMIT_{index}"}
        test = re.sub(r"\b[CDK]\b", lambda match, words=words: words[match[0]], band.test)
        constants.append(constant.format(words["K"], place))
        functions.append(function(band, f"{band.operation}@band{index}", test))
    real = "float" if precision == "float32" else "double"
    parts = {"constants": "\n".join(constants), "functions": "\n".join(functions)}
    path = folder / f"bands_{precision}_{seed}{suffix}"
    path.write_text(whole.format(precision=precision, real=real, **parts), encoding="utf-8")
    (folder / "rotcheck.mjs").write_text(js_kit()["rotcheck.mjs"], encoding="utf-8")
    return path


def found(path: Path, seed: int, coverage: bool) -> list[bool]:
    """For each band, at quick effort."""
    options = {"effort": "quick", "seed": seed, "coverage": coverage, "locate": False, "jobs": 1}
    subject = rotcheck.check(path, only="*/accuracy/*", **options).subjects[0]
    failed = {subject.functions[check.binding] for check in subject.checks if check.failed}
    return [f"band{index}" in failed for index in range(len(BANDS))]
