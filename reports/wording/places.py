"""A place in the subject's source, in words."""

from collections.abc import Iterator

from rotcheck.reports.wording.text import one_line
from rotcheck.suites.outcome.results import Guard, Location


def guard_text(guard: Guard) -> str:
    """The condition, and on a second line the values of its constants."""
    values = ", ".join(f"{name} = {value}" for name, value in guard.constants.items())
    return one_line(guard.excerpt) + (f"\nwhere {one_line(values)}" if values else "")


def _grounds(found: Location, kind: str) -> str:
    first, last = found.span
    if found.evidence == "origin":
        text = f"the {'exception' if kind == 'raised' else 'NaN or infinity'} arises here"
    else:
        lines = "this line" if first == last else f"lines {first} to {last}"
        text = f"only failing inputs reach {lines}"
    if fed := ", ".join(map(str, found.fed_by)):
        text += f" (the bug may also be in {'lines' if found.fed_by[1:] else 'line'} {fed}, "
        text += "whose result no other code uses)"
    return text


def code_lines(found: Location | None, kind: str, unlocated: str = "") -> Iterator[tuple[str, str]]:
    """The place of a `kind` of failure and why it is named, or else why none is: `unlocated`."""
    if not found:
        if unlocated:
            yield "why no place", unlocated
        return
    file, function = one_line(found.file), one_line(found.function)
    if found.line is None:
        yield "code", f"{file}:{found.span[0]}, somewhere in {function} or the code that it calls"
        if unlocated:
            yield "why no line", unlocated
        return
    named = f", in {function}" if function else ""
    yield "code", f"{file}:{found.line}{named}; {_grounds(found, kind)}:\n{one_line(found.excerpt)}"
    if guard := found.guard:
        yield "guard", f"line {guard.line} decides which inputs get there:\n{guard_text(guard)}"
    if found.callers:
        yield "called from", ", ".join(f"{one_line(name)}:{line}" for name, line in found.callers)
