"""Spells out the symbols that a legacy code page lacks, so that ε reads eps and not \\u03b5."""

import codecs
import unicodedata

# The name of the error handler, for `errors=`.
SPELT_OUT = "rotcheck-spelt-out"

_SPELLINGS = {
    "ε": "eps",
    "π": "pi",
    "θ": "theta",
    "µ": "u",
    "°": " deg",
    "±": "+/-",
    "·": "*",
    "×": "x",
    "½": "1/2",
    "²": "^2",
    "³": "^3",
    "⁻": "^-",
    "ᵀ": "^T",
    "√": "sqrt ",
    "∂": "d",
    "∞": "inf",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "←": "<-",
    "→": "->",
    "✓": "ok",
    "✗": "x",
    **dict.fromkeys("−–‐‑—", "-"),
}


def _spelt(character: str) -> str:
    plain = _SPELLINGS.get(character) or unicodedata.normalize("NFKC", character)
    return plain.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def legible(text: str, encoding: str) -> str:
    """`text` in characters that `encoding` has."""
    return text.encode(encoding, SPELT_OUT).decode(encoding)


codecs.register_error(SPELT_OUT, _spell_out)
