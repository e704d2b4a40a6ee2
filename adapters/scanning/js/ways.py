"""How the arguments of a call are passed, for child.mjs now and for the adapter later."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from rotcheck.adapters.scanning.js.holders import Holder, blank
from rotcheck.adapters.scanning.js.listing import Function, Listing, Route
from rotcheck.adapters.scanning.model import Argument, Fixed, Numbers, Option, Output, Symbol


@dataclass(frozen=True)
class Found:
    """One part of an answer, as calls.mjs describes it."""

    size: int
    # Gives the numbers of the value.
    read: str
    # Leads from what was returned to the value.
    access: str = ""
    parameter: int | None = None
    item: int | None = None
    names: tuple[str, ...] = ()
    type: Route = ()
    single: bool = False


@dataclass(frozen=True)
class Way:
    # By their places, for the arguments that are arrays or objects.
    holders: dict[int, Holder]
    parts: tuple[Found, ...]
    # The argument that the function returns, as with `return out`.
    returns: int | None = None
    # Whether the results do not depend on what the outputs held before.
    overwrites: bool = False


def with_order(holder: Holder, order: str) -> Holder:
    """A class of Euler angles whose constructor also gets the text `order`."""
    return replace(holder, build=f"{holder.build[:-1]}, {order})", fresh="")


def passed(function: Function, arguments: tuple[Argument, ...]) -> list[Argument]:
    """Without the option that goes to a constructor, and without those left out at the end."""
    own = list(arguments if function.ordered is None else arguments[:-1])
    while own and own[-1] is None:
        own.pop()
    return own


def slot(argument: Argument, holder: Holder | None, listing: Listing) -> dict[str, Any]:
    """One way to make an argument, as calls.mjs wants it."""
    made: dict[str, Any] = {"text": "{0}", "type": ()}
    if holder:
        made = {"text": holder.build, "type": holder.type, "holder": asdict(holder)}
    match argument:
        case Numbers(columns=columns):
            return made | {"columns": [int(column) for column in columns]}
        case Fixed(numbers=numbers):
            return made | {"numbers": [float(number) for number in numbers]}
        case Output(size=size) if holder:
            return made | {
                "text": holder.fresh or holder.build,
                "numbers": blank(size),
                "output": True,
            }
        case Option(value=Symbol() as symbol):
            return {"text": "{C}", "type": listing.symbols[symbol]}
        case Option(value=value):
            return made | {"numbers": [value]}
    return made | {"text": "undefined"}
