"""Reads what --declare says of a recording."""

import math
from collections.abc import Iterable

from rotcheck.contract.conventions import SETTINGS, Conventions
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.subject import CHOICES, Declaration

_REASON = "declared by --declare"


def parse_declarations(texts: Iterable[str]) -> tuple[dict[str, str], tuple[Declaration, ...]]:
    """Parse texts such as "unit_input" and "quat_order=xyzw" into conventions and choices."""
    given: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        # Advice for adapters has the value in quotes, which not every shell removes.
        value = value.strip("\"'")
        if name not in SETTINGS and name not in CHOICES:
            raise _unknown(name)
        if given.setdefault(name, value) != value:
            raise RotcheckError(f"{name} is declared both as {given[name]!r} and as {value!r}")
        if name in SETTINGS and not value:
            values = ", ".join(filter(None, SETTINGS[name]))
            raise RotcheckError(f"write {name}=VALUE, with one of {values}")
    settings = {name: value for name, value in given.items() if name in SETTINGS}
    Conventions().updated(settings)
    return settings, tuple(_choice(*item) for item in given.items() if item[0] not in settings)


def _unknown(name: str) -> RotcheckError:
    """Make the error for an unknown name. For "passive" it suggests rotation=passive."""
    meant = [f"{setting}={name}" for setting, values in SETTINGS.items() if name in values]
    if name and meant:
        return RotcheckError(f"unknown choice {name!r}; did you mean {meant[0]!r}?")
    return unknown("choice or convention", name, [*CHOICES, *SETTINGS])


def _choice(name: str, value: str) -> Declaration:
    try:
        numbers = [float(part) for part in value.split(",")]
    except ValueError:
        numbers = []
    if name == "accuracy":
        if len(numbers) == 1 and 0 < numbers[0] < 1:
            return Declaration(name, _REASON, limit=numbers[0])
        raise RotcheckError(
            f"accuracy takes a limit between 0 and 1, as in accuracy=1e-3, not {value!r}"
        )
    if not value:
        return Declaration(name, _REASON)
    if name != "input_range":
        raise RotcheckError(f"the choice {name} takes no value; write --declare {name}")
    if len(numbers) == 2 and -math.inf < numbers[0] < numbers[1] < math.inf:
        return Declaration(name, _REASON, bounds=(numbers[0], numbers[1]))
    raise RotcheckError(
        f"input_range takes LOW,HIGH in radians, as in input_range=-3.15,3.15, not {value!r}"
    )
