"""Tells whether a JavaScript adapter needs TypeScript, and installs the compiler for it."""

import os
import re
from contextlib import suppress
from pathlib import Path

from rotcheck.adapters.native.npm import Release
from rotcheck.contract.errors import UnavailableError

ENDINGS = (".ts", ".mts", ".cts", ".tsx")
ESBUILD = Release("esbuild", "0.28.2")
# An import by relative path. Comments are matched too, so that what is in them is passed over.
_IMPORT = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\b(?:from|import|require)[\s(]*["'`](\.\.?/[^"'`\n]*)""", re.DOTALL
)


def uses_typescript(adapter: Path) -> bool:
    """Whether it is TypeScript, or its imports by relative path lead to some."""
    files = [adapter.resolve()]
    for file in files:
        if file.suffix.lower() in ENDINGS:
            return True
        with suppress(OSError, ValueError):
            for name in filter(None, _IMPORT.findall(file.read_text("utf-8", "replace"))):
                imported = _file_for(os.path.join(file.parent, name))
                if imported and imported not in files:
                    files.append(imported)
    return False


def _file_for(name: str) -> Path | None:
    """TypeScript lets "./quat" and "./quat.js" stand for quat.ts."""
    bare = (name + middle + ending for middle in ("", "/index") for ending in (".js", *ENDINGS))
    guesses = (name, re.sub(r"js(x?)$", r"ts\1", name), *bare)
    return next((Path(guess).resolve() for guess in guesses if os.path.isfile(guess)), None)


def installed_compiler() -> Path:
    """The folder whose node_modules has esbuild."""
    try:
        ESBUILD.install()
    except UnavailableError as error:
        raise UnavailableError(
            f"TypeScript needs esbuild, which rotcheck downloads once with npm, but {error}\n"
            f"Run this again with npm and a network connection, or copy {ESBUILD.folder} from a "
            "machine of the same kind. Or compile your code to JavaScript, and import that."
        ) from error
    return ESBUILD.folder.absolute()
