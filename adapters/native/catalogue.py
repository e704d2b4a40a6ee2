"""The bundled libraries outside Python.

Each is one file in `bindings/`, named after the library. Its lines that start with `//|` are TOML:
a summary, the precisions with the default first, and the fields of its language's class.
"""

import tomllib
from collections.abc import Callable
from pathlib import Path

from rotcheck.adapters.launching.bundled import Bundled, Library, Request
from rotcheck.adapters.launching.launch import Launch
from rotcheck.adapters.native.cpp import HeaderLibrary
from rotcheck.adapters.native.crates import Crate
from rotcheck.adapters.native.js import NpmPackage
from rotcheck.adapters.native.shipped import BINDINGS
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.precision import parse_precision

_MARK = "//|"
_LANGUAGES: dict[str, tuple[str, Callable[..., Library]]] = {
    ".cpp": ("C++", HeaderLibrary),
    ".rs": ("Rust", Crate),
    ".mjs": ("JavaScript", NpmPackage),
}


def _describe(source: Path) -> Bundled:
    lines = source.read_text(encoding="utf-8").splitlines()
    facts = tomllib.loads("\n".join(line[len(_MARK) :] for line in lines if line.startswith(_MARK)))
    summary = facts.pop("summary")
    precisions = tuple(map(parse_precision, facts.pop("precisions")))
    language, kind = _LANGUAGES[source.suffix]
    library = kind(source, **facts)

    def prepare(request: Request) -> Launch:
        if request.precision not in precisions:
            raise RotcheckError(f"{source.stem} has only {' and '.join(precisions)}")
        return library.prepare(request)

    return Bundled.of(source.stem, language, summary, precisions, library.missing, prepare)


NATIVE: dict[str, Bundled] = {
    source.stem: _describe(source)
    for suffix in _LANGUAGES
    for source in sorted(BINDINGS.glob(f"*{suffix}"))
}
