"""How an edit changes what the subject does with invalid input."""

from collections.abc import Collection
from dataclasses import dataclass, field

from rotcheck.adapters.translation import routes
from rotcheck.contract.subject import split_binding
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.checks.records import record_of
from rotcheck.suites.surveys.survey import invalid_input

# By binding and kind of input, what happens.
Behaviour = dict[tuple[str, str], str]
_REFUSES, _CRASHES, _ANSWERS = "raises an error", "crashes", "gives an answer"
_FALLBACKS = ("the identity", "zeros")


@dataclass
class Guards:
    # Each difference, as a sentence.
    changes: list[str] = field(default_factory=list)
    # Whether input that means nothing was refused and no longer is, or some input crashes.
    lost: bool = False


def behaviour(session: Session, operations: Collection[str]) -> Behaviour:
    found = {}
    for binding in routes(session.info):
        if (operation := split_binding(binding)[0]) in operations:
            for seen in invalid_input(session.using(binding), [operation]):
                said = {"raises": _REFUSES, "crashes": _CRASHES, "nan": "gives NaN or infinity"}
                silent = f"gives {seen.detail}" if seen.detail.startswith(_FALLBACKS) else _ANSWERS
                found[binding, seen.input] = said.get(seen.behaviour, silent)
    return found


def compared(before: Behaviour, after: Behaviour) -> Guards:
    result = Guards()
    for (binding, label), old in before.items():
        if (new := after.get((binding, label), old)) == old:
            continue
        result.changes.append(f"{binding} on {label} input: {new}, where the original {old}")
        spoilers = record_of(split_binding(binding)[0]).invalid
        meaningless = not any(one.recoverable for one in spoilers if one.label == label)
        # A skewed matrix is near a rotation, but far beyond anything that rounding explains.
        guarded = old == _REFUSES or old.removeprefix("gives ") in _FALLBACKS
        if new == _CRASHES or (guarded and new != _REFUSES and (meaningless or "skewed" in label)):
            result.lost = True
    return result
