"""How each language writes what an edit puts in.

In the templates, `{m}` is the prefix of the maths functions as the edited code writes it, such as
`std::` or `np.`. Numbers such as `{one}` are also written in the style of that code. Where there
are several templates, each is tried, and those that do not compile or run drop out.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Spelling:
    true: str
    false: str
    # Calls a maths function.
    call: str
    # The prefix, where the code has no call of a maths function to take it from.
    maths: str
    absolute: str
    clamp: tuple[str, ...]
    at_least_zero: tuple[str, ...]
    # Gives the parameter `{x}` a new value. If it has `{new}`, later code uses that name instead.
    rebind: tuple[str, ...]
    copy: tuple[str, ...]
    # Runs `{x} = {value}` under a condition.
    assign_if: str
    # Needs NumPy under the name `{np}`.
    length: str = ""


_C = Spelling(
    true="1",
    false="0",
    call="{m}{name}({x}{rest})",
    maths="",
    absolute="{m}fabs{f}({x})",
    clamp=("{m}fmax{f}({minus_one}, {m}fmin{f}({one}, {x}))",),
    at_least_zero=("{m}fmax{f}({zero}, {x})",),
    rebind=("{x} = {value};",),
    copy=(),
    assign_if="if ({test}) {x} = {value};",
)
_CPP = Spelling(
    true="true",
    false="false",
    call=_C.call,
    maths="std::",
    absolute=_C.absolute,
    clamp=("{m}clamp({x}, {minus_one}, {one})", *_C.clamp),
    at_least_zero=("{m}max({x}, {zero})", *_C.at_least_zero),
    rebind=(*_C.rebind, "const auto {new} = {value};"),
    copy=("{x}",),
    assign_if=_C.assign_if,
)
_JAVASCRIPT = Spelling(
    true="true",
    false="false",
    call="Math.{name}({x}{rest})",
    maths="Math.",
    absolute="Math.abs({x})",
    clamp=("Math.max(-1, Math.min(1, {x}))",),
    at_least_zero=("Math.max(0, {x})",),
    rebind=_C.rebind,
    copy=("{x}.slice()", "{x}.clone()", "{{ ...{x} }}"),
    assign_if=_C.assign_if,
)
_PYTHON = Spelling(
    true="True",
    false="False",
    call=_C.call,
    maths="math.",
    absolute="abs({x})",
    # With the value first, min and max pass NaN on.
    clamp=("{m}clip({x}, -1.0, 1.0)", "min(max({x}, -1.0), 1.0)"),
    at_least_zero=("{m}maximum({x}, 0.0)", "max({x}, 0.0)", "{m}clip({x}, 0.0, None)"),
    rebind=("{x} = {value}",),
    copy=("{np}.array({x}, dtype=float)", "{np}.array({x})", "{x}.copy()", "list({x})"),
    assign_if="if {test}:\n    {x} = {value}",
    length="{np}.linalg.norm({x}{axis})",
)
_RUST = Spelling(
    true="true",
    false="false",
    call="{atom}.{name}({bare_rest})",
    maths="",
    absolute="{atom}.abs()",
    clamp=("{atom}.clamp({minus_one}, {one})", "{atom}.max({minus_one}).min({one})"),
    at_least_zero=("{atom}.max({zero})",),
    rebind=("let {x} = {value};", "let {new} = {value};"),
    copy=(),
    assign_if="let {x} = if {test} {{ {value} }} else {{ {x} }};",
)
SPELLINGS = {"c": _C, "cpp": _CPP, "javascript": _JAVASCRIPT, "python": _PYTHON, "rust": _RUST}
