"""What each parameter is for, and which values an option can take."""

import re
from functools import cache
from typing import Literal

from rotcheck.adapters.scanning.model import Candidate, Parameter, Setting, Symbol
from rotcheck.contract.operations import SEQUENCES
from rotcheck.suites.scanning.words import vocabulary, words

_SEQUENCE = frozenset(["order", "seq", "sequence", "axes", "convention"])
# Words of options that change a convention or the operation. No other optional one is touched.
_CONVENTION = _SEQUENCE | vocabulary(
    "degrees rad unit units first last scalar real wxyz xyzw format layout inverse transpose "
    "transposed extrinsic intrinsic static fixed passive active frame jpl hamilton left right "
    "major basis axis type"
)
_ONLY_OPTIONS = vocabulary("order seq sequence convention extrinsic intrinsic basis")
_NOT_DATA = vocabulary(
    "eps epsilon tol tolerance atol rtol thresh threshold dtype device dim dims out size "
    "shape n num count steps"
)
_OPPOSITES = (("intrinsic", "extrinsic"), ("rad", "deg"), ("radians", "degrees"), ("wxyz", "xyzw"))
_OUTPUT = vocabulary("out output result res ret dest dst target r o")


@cache
def role_of(candidate: Candidate, parameter: Parameter) -> Literal["numbers", "option", "other"]:
    own = {*words(parameter.name)}
    if parameter.name in ("i", "j", "k") and "euler" in words(candidate.name):
        return "option"  # the numbers of the three axes
    if parameter.holds in ("option", "text") or isinstance(parameter.default, bool | str):
        return "option"
    if parameter.holds == "other":
        return "other"
    if parameter.holds == "unknown" and own & _ONLY_OPTIONS:
        return "option"
    is_dimension = own == {"axis"} and isinstance(parameter.default, int)
    if parameter.optional and not parameter.writable and (own & _NOT_DATA or is_dimension):
        return "other"
    return "numbers"


def is_named_as_output(parameter: Parameter) -> bool:
    return bool(_OUTPUT & {*words(parameter.name)})


def axes_in(value: Setting) -> re.Match[str] | None:
    """Where a value such as "sxyz", "321" or Order::ZYX spells an Euler sequence."""
    text = value.source if isinstance(value, Symbol) else value if isinstance(value, str) else ""
    pattern = r"(?i:[xyz]{3}(?![a-z]))|(?<!\d)(?:[1-3]{3}|[0-2], [0-2], [0-2])(?!\d)"
    found = [*re.finditer(pattern, text)]
    return found[-1] if found and not re.search("(?i)wxyz|xyzw", text) else None


def letters_of(value: Setting) -> str:
    """The axes of such a value, as in "zyx"; empty if it has none."""
    if not (found := axes_in(value)):
        return ""
    digits = "012" if "," in found[0] else "123"
    letters = found[0].lower().translate(str.maketrans(digits, "xyz", ", "))
    return letters if letters in SEQUENCES else ""


def _documented(candidate: Candidate, parameter: Parameter) -> list[str]:
    """The quoted words in the part of the docstring that is about this parameter."""
    others = "|".join(re.escape(each.name) for each in candidate.parameters if each != parameter)
    end = rf"\n\s*\n|\n\W*(?:param\W+)?(?:{others or '$^'}|[Rr]eturns?)\b|\Z"
    parts = re.findall(rf"(?s)\b{re.escape(parameter.name)}\b(.*?)(?={end})", candidate.doc)
    return [word for part in parts for word in re.findall(r"""['"]([\w-]{1,16})['"]""", part)]


def _spellings(like: list[Setting]) -> list[str]:
    """All sequences, written like these examples; without any, as is most usual."""
    styles: dict[tuple[str, str, bool], None] = {}
    for value in like:
        if isinstance(value, str) and (found := axes_in(value)):
            styles[value[: found.start()], value[found.end() :], found[0].isdigit()] = None
    if ("s", "", False) in styles or ("r", "", False) in styles:
        styles |= dict.fromkeys([("s", "", False), ("r", "", False)])
    spelt = []
    for before, after, as_digits in styles or [("", "", False)]:
        for sequence in SEQUENCES:
            digits = sequence.lower().translate(str.maketrans("xyz", "123"))
            if not before or sequence.islower() or not any(str(v).islower() for v in like):
                spelt.append(before + (digits if as_digits else sequence) + after)
    return spelt


@cache
def values_of(candidate: Candidate, parameter: Parameter) -> tuple[Setting, ...]:
    """The values to try for an option, its default first."""
    own = {*words(parameter.name)}
    found: list[Setting] = [] if parameter.default is None else [parameter.default]
    if parameter.optional and not own & _CONVENTION and not any(map(letters_of, found)):
        return tuple(found)
    if parameter.values:
        found += parameter.values
    elif isinstance(parameter.default, bool) or own & {"extrinsic", "intrinsic"}:
        found += [False, True]
    elif parameter.holds != "option":
        found += _documented(candidate, parameter)
        found += [b for pair in _OPPOSITES for a, b in (pair, pair[::-1]) if a in found]
        has_words = any(len(str(value)) > 1 for value in found)
        if any(map(letters_of, found)) or (own & _SEQUENCE and not has_words):
            found += _spellings(found)
    if not found and own & {"axis", "basis"}:
        found += [*"xyz"] if parameter.holds == "text" else [0, 1, 2]
    return tuple(dict.fromkeys(found))
