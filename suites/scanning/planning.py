"""Turns what was identified into the bindings of an adapter."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from rotcheck.adapters.scanning.model import Binding, Call, Candidate, EachSequence, Plan, Symbol
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import CANONICAL_SEQUENCE
from rotcheck.suites.conventions.fitting import EULER_KEYS, Settings
from rotcheck.suites.scanning.agreement import Settled, overrides
from rotcheck.suites.scanning.matching import Match
from rotcheck.suites.scanning.sequences import spellings

_SIGNS = {"*": ".times", "/": ".over", "@": ".at", "[]": ".index", ", ": "+", ",": "+"}


def without_repeats(settled: Sequence[Settled]) -> list[Settled]:
    """Where an option selects sequences, every other Euler conversion of that kind names its own.

    Otherwise two bindings could come to serve the same checks.
    """
    sequenced = {one.match.shape.name for one in settled if one.match.sequence}
    kept = []
    for one in settled:
        sequence = one.declared.get("euler", CANONICAL_SEQUENCE)
        is_plain = sequence in (CANONICAL_SEQUENCE, CANONICAL_SEQUENCE[::-1].upper())
        if one.match.shape.name in sequenced and not one.match.sequence and not is_plain:
            same_call = (
                other.match.sequence and other.match.candidate == one.match.candidate
                for other in settled
            )
            if any(same_call) and not varied_options(one.match):
                continue
            one.match = replace(one.match, sequence=sequence)
        kept.append(one)
    return kept


def varied_options(match: Match) -> list[str]:
    """The options that it passes, but for those that only select the sequence."""
    texts, every = [], spellings(match.candidate)
    for slot, value in match.options.items():
        parameter = match.candidate.parameters[slot]
        is_choice = len(parameter.values) != 1 and value != parameter.default
        if is_choice and not (every and slot in every[0].options):
            texts.append(f"{parameter.name}={value.source if isinstance(value, Symbol) else value}")
    return texts


def function_of(match: Match) -> str:
    options = varied_options(match)
    return match.candidate.label + (f"({', '.join(options)})" if options else "")


def with_types(candidate: Candidate) -> str:
    """A name that tells one overload from another."""
    types = (re.sub(r"\bconst\b|<.*>|\w+::|[\s&*]", "", each.type) for each in candidate.parameters)
    named = [kind or each.name for kind, each in zip(types, candidate.parameters, strict=True)]
    return f"{candidate.label}({', '.join(named)})"


def _valid(function: str) -> str:
    """As a check id can hold it."""
    for sign, word in _SIGNS.items():
        function = function.replace(sign, word)
    return re.sub(r"[^\w.:<>()+=^&|~!$-]", "_", function, flags=re.ASCII)[-74:]


def shown_name(match: Match, binding: Binding) -> str:
    """The binding's function with its real signs, such as operator*."""
    names = function_of(match), with_types(match.candidate)
    return next((name for name in names if _valid(name) == binding.function), binding.function)


def _binding(one: Settled, usual: Settings, comment: str) -> Binding:
    match, family = one.match, one.match.shape.operation.family
    if match.sequence:
        usual = {key: value for key, value in usual.items() if key not in EULER_KEYS}
    conventions = match.shape.settings | overrides(match.name, one.declared, usual)
    operation = f"{family}.{match.sequence}" if match.sequence else family
    return Binding(
        operation,
        function_of(match),
        match.call,
        match.answer.parts,
        match.results,
        match.answer.way,
        match.answer.precision,
        conventions,
        match.shape.signature,
        comment=comment,
    )


def _with_unique_names(bindings: Sequence[Binding]) -> list[Binding]:
    # By family, so that a function has one name in all sequences.
    firsts: dict[str, str] = {}
    taken: Counter[tuple[str, str]] = Counter()
    found = []
    for binding in bindings:
        function = binding.function
        # The first binding of an operation has no function in its ids, and so keeps any sign.
        is_first = firsts.setdefault(binding.signature.name, function) == function
        if not is_first or taken[binding.operation, function] or re.search(r"[@?\s]", function):
            function = _valid(function)
        if taken[binding.operation, function]:
            function = _valid(with_types(binding.call.candidate))
        taken[binding.operation, function] += 1
        if (count := taken[binding.operation, function]) > 1:
            function += f"({count})"
        found.append(replace(binding, function=function))
    return found


def _in_loops(settled: Sequence[Settled], bindings: Sequence[Binding]) -> list[Binding]:
    """With one binding for all sequences that differ only in the value of one option."""
    groups: dict[object, Binding] = {}
    for place, (one, binding) in enumerate(zip(settled, bindings, strict=True)):
        match = one.match
        if len(match.spelt_by) != 1 or binding.comment:
            groups[place] = binding
            continue
        (slot,) = match.spelt_by
        own = (EachSequence() if i == slot else a for i, a in enumerate(match.call.arguments))
        call, family = Call(match.candidate, tuple(own)), binding.signature.name
        key = call, family, binding.function, tuple(binding.conventions.items())
        before = groups.get(key) or replace(binding, operation=family, call=call)
        sequences = {**before.sequences, match.sequence: match.options[slot]}
        groups[key] = replace(before, sequences=sequences)
    return list(groups.values())


def bindings_for(
    settled: Sequence[Settled], usual: Settings, comments: Sequence[str]
) -> list[Binding]:
    """One for each of `settled`."""
    pairs = zip(settled, comments, strict=True)
    return _with_unique_names([_binding(one, usual, comment) for one, comment in pairs])


def plan_for(
    name: str, settled: Sequence[Settled], bindings: Sequence[Binding], usual: Settings
) -> Plan:
    # A function without inputs gives exact numbers, which do not show its precision.
    voices = Counter(each.precision for each in bindings if each.signature.inputs)
    precision = voices.most_common(1)[0][0] if voices else "float64"
    own = [b if b.signature.inputs else replace(b, precision=precision) for b in bindings]
    ordered = {key: usual[key] for key in SETTINGS if key in usual}
    return Plan(name, precision, ordered, tuple(_in_loops(settled, own)))
