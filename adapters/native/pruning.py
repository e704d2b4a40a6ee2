"""Removes the parts of a Rust binding that do not compile against some release of its crate."""

import re
import textwrap
from collections.abc import Iterator, Mapping

_LITERAL = re.compile(r"""//[^\n]*|/\*.*?\*/|b?"(?:\\.|[^"\\])*"|b?'(?:\\.|[^'\\])'""", re.DOTALL)
_ATTRIBUTES = re.compile(r"(\s*#\[[^\]]*\])*\s*")
_BLOCK = re.compile(r"(fn|for|if|else|while|impl|mod|trait|struct|enum|macro_rules)\b|\{")
_ARRAY = re.compile(r"const \w+: (?:&\[[^=]*\]|\[[^=]*; (\d+)\]) =\s*&?\[")
# These are never removed, since the rest would then not run, or would mean something else.
_VITAL = re.compile(r"fn main\b|let mut adapter\b|adapter\s*\.\s*(convention|declare)")


def prune(source: str, errors: Mapping[int, str]) -> tuple[str, dict[str, str]]:
    """Blank out the parts of `source` that have errors. Return it, and each removed part's error.

    `errors` holds messages by their offset in characters. A part is an item, a statement that binds
    an operation, one name of a `use` or one element of a constant array. It is never a piece of a
    bound function, which would then compute something else. Code that depends on a removed part
    fails in the next build, and is removed then.
    """
    code = _LITERAL.sub(lambda match: " " * len(match[0]), source)
    text = list(source)
    reasons: dict[str, str] = {}
    lengths: dict[tuple[int, int], int] = {}
    done = set()
    for offset, message in sorted(errors.items()):
        statement = _statement(code, 0, len(code), offset)
        if statement is None:
            continue
        head = _head(code, statement[0])
        if _VITAL.match(code, head):
            continue
        array = _ARRAY.match(code, head)
        element = None
        if array:
            element = _element(code, array.end(), offset)
        elif code.startswith("use ", head) and (brace := code.rfind("{", head, offset)) >= 0:
            element = _element(code, brace + 1, offset)
        start, stop = part = element or statement
        if part in done:
            continue
        done.add(part)
        if element and array and array[1]:
            lengths[array.span(1)] = lengths.get(array.span(1), int(array[1])) - 1
        reasons.setdefault(*_name_and_reason(source[_head(code, start) : stop], message))
        # Lines keep their numbers.
        text[start:stop] = re.sub(r"[^\n]", " ", source[start:stop])
    for (start, stop), length in lengths.items():
        if text[stop] == "]":
            text[start:stop] = str(length).rjust(stop - start)
    return "".join(text), reasons


def _head(code: str, start: int) -> int:
    """Where a statement begins, after its attributes."""
    match = _ATTRIBUTES.match(code, start)
    return match.end() if match else start


def _outermost(code: str, start: int, stop: int) -> Iterator[int]:
    """The offsets that lie within no bracket opened from `start` on, those brackets included."""
    depth = 0
    for offset in range(start, stop):
        depth -= code[offset] in ")]}"
        if depth < 0:
            return
        if depth == 0:
            yield offset
        depth += code[offset] in "([{"


def _statement(code: str, start: int, stop: int, at: int) -> tuple[int, int] | None:
    body = None
    for offset in _outermost(code, start, stop):
        sign = code[offset]
        if sign == "{":
            opened = offset
        block = sign == "}" and _BLOCK.match(code, _head(code, start))
        if block and opened < at < offset:
            body = opened + 1, offset
        if sign != ";" and not (block and not code[offset + 1 :].lstrip().startswith("else")):
            continue
        if at <= offset:
            binds = body and re.search(r"\badapter\b", code[start:offset])
            return _statement(code, *body, at) if body and binds else (start, offset + 1)
        start = offset + 1
    return None


def _element(code: str, start: int, at: int) -> tuple[int, int] | None:
    """The element at `at`, with its comma, of the list that begins at `start`."""
    first, offset = start, start
    for offset in _outermost(code, first, len(code)):
        if code[offset] == ",":
            if at < offset:
                break
            start = offset + 1
    return (start, offset + 1) if start <= at <= offset else None


def _name_and_reason(part: str, message: str) -> tuple[str, str]:
    """Return a name for a removed part, and a reason that is worded alike for similar parts."""
    if bound := re.match(r'[^;{]*?\.\s*operation\(\s*"([^"]+)"', part):
        return bound[1], message
    quoted = re.search(r"(?: named)? `([^`]+)`", message)
    if quoted and quoted[1] in part:
        return quoted[1], message.replace(quoted[0], "", 1)
    return textwrap.shorten(part, 50, placeholder=" ..."), message
