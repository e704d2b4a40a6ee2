"""Works out which Euler sequence each value of an option such as order="zyx" selects.

Values that are written alike follow one rule, such as "lower case is extrinsic". The rule that
most of them follow also binds the others, since one wrong formula among 24 is a typical fault.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from rotcheck.adapters.scanning.model import Candidate, Setting, Symbol
from rotcheck.contract.operations import SEQUENCES
from rotcheck.contract.precision import Array
from rotcheck.suites.conventions.fitting import Settings
from rotcheck.suites.scanning.asking import Asker
from rotcheck.suites.scanning.matching import Match, shares
from rotcheck.suites.scanning.parameters import axes_in, letters_of, role_of, values_of
from rotcheck.suites.scanning.words import vocabulary, words

_FRAME = vocabulary("extrinsic intrinsic static fixed frame type")
# Whether the turns are intrinsic, the letters run backwards, and the angles come as x, y, z.
_RULES = [(i, b, a) for a, b, i in product((False, True), repeat=3) if not (a and b)]


@dataclass(frozen=True)
class Spelling:
    """One way to ask a function for a sequence."""

    letters: str
    # By parameter: the values that spell the axes, and those that choose fixed or moving axes.
    axes: Mapping[int, Setting]
    frame: Mapping[int, Setting]

    @property
    def options(self) -> dict[int, Setting]:
        return {**self.axes, **self.frame}

    @property
    def style(self) -> object:
        value = next(iter(self.axes.values()))
        found = axes_in(value)
        text = value.source if isinstance(value, Symbol) else str(value)
        around = (text[: found.start()], found[0].isupper(), text[found.end() :]) if found else ()
        return around, tuple(self.frame.items())


@cache
def spellings(candidate: Candidate) -> list[Spelling]:
    """Every sequence that the function may know, with its defaults first."""
    parameters = candidate.parameters
    options = {
        i: values_of(candidate, p)
        for i, p in enumerate(parameters)
        if role_of(candidate, p) == "option"
    }
    axes: list[tuple[str, dict[int, Setting]]] = []
    for index, values in options.items():
        axes = axes or [(letters_of(v), {index: v}) for v in values if letters_of(v)]
    names = [parameter.name for parameter in parameters]
    if not axes and {"i", "j", "k"} <= {names[index] for index in options}:
        for letters in filter(str.islower, SEQUENCES):
            numbers = zip("ijk", letters, strict=True)
            axes.append((letters, {names.index(n): "xyz".index(axis) for n, axis in numbers}))
    frames = {
        index: values
        for index, values in options.items()
        if axes
        and index not in axes[0][1]
        and values
        and _FRAME & {*words(f"{names[index]} {values}")}
    }
    choices = [dict(zip(frames, values, strict=True)) for values in product(*frames.values())]
    return [Spelling(letters, own, frame) for frame in choices[:4] for letters, own in axes]


def _layout(letters: str, rule: tuple[bool, bool, bool]) -> Settings | None:
    intrinsic, backwards, by_axis = rule
    if by_axis and letters[0] == letters[2]:
        return None
    sequence = letters[::-1] if backwards else letters
    order = {"euler_order": "xyz"} if by_axis else {}
    return {"euler": sequence.upper() if intrinsic else sequence} | order


def _fits(match: Match, letters: str, rest: Sequence[Settings], values: Array) -> Array:
    """For each rule and each of the other conventions, whether most of these answers fit."""
    layouts = [_layout(letters, rule) for rule in _RULES]
    stack = match.shape.stack_of([own | (layout or {}) for layout in layouts for own in rest])
    found = shares(stack, match.shape.rows, match.picked(values)).reshape(len(_RULES), -1)
    return np.asarray((found >= 0.5) & np.array([[layout is not None] for layout in layouts]))


def _in_one_style(
    asker: Asker, match: Match, alike: Sequence[Spelling], seen: list[Array]
) -> Iterator[Match]:
    rest = [
        {k: v for k, v in r.items() if k not in ("euler", "euler_order")} for r in match.readings
    ]
    rest = [own for place, own in enumerate(rest) if own not in rest[:place]]
    answered = []
    for spelling in alike:
        options = {**match.options, **spelling.options}
        call = match.arrangement.call(match.candidate, options)
        values = asker.again(call, match.answer, match.shape.rows)
        if values is None:
            continue
        slot, value = next(iter(spelling.axes.items()))
        # Some functions take any value that they do not know for their default.
        is_repeat = any(np.array_equal(values, other, equal_nan=True) for other in seen)
        seen.append(values)
        own = replace(match, options=options, call=call, spelt_by=tuple(spelling.axes))
        is_promised = value in match.candidate.parameters[slot].values
        fits = _fits(match, spelling.letters, rest, values)
        answered.append((spelling, own, fits, is_promised or not is_repeat))
    votes = sum(fits.astype(int) for _, _, fits, _ in answered)
    if np.max(votes) <= sum(counts for *_, counts in answered) / 2:
        return
    rule = int(np.max(votes, axis=1).argmax())
    right = np.asarray(votes)[rule] == np.max(votes)
    for spelling, own, fits, counts in answered:
        layout, is_right = _layout(spelling.letters, _RULES[rule]), fits[rule][right].any()
        if layout and (is_right or counts):
            sequence = layout.pop("euler")
            why = (
                f"Its answers do not fit {match.shape.name}.{sequence}, which is what this value "
                "of its option must mean, to judge by the other values."
            )
            readings = [each | layout for each, kept in zip(rest, right, strict=True) if kept]
            yield replace(
                own, sequence=sequence, readings=readings, by_name="" if is_right else why
            )


def in_each_sequence(asker: Asker, match: Match) -> list[Match]:
    """`match` is an Euler conversion. This gives one for each sequence that its options offer."""
    styles: dict[object, list[Spelling]] = {}
    for spelling in spellings(match.candidate):
        styles.setdefault(spelling.style, []).append(spelling)
    found: dict[str, Match] = {}
    seen: list[Array] = []
    for alike in styles.values():
        for own in _in_one_style(asker, match, alike, seen):
            found.setdefault(own.sequence, own)
    return list(found.values())
