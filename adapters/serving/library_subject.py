"""Loads a bundled Python binding, in the subject's process, on whichever copy of its library."""

from __future__ import annotations

import builtins
import importlib
import importlib.util
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.serving.environment import real_paths
from rotcheck.contract.errors import RotcheckError


class AbsentError(Exception):
    """A binding calls something that this release of its library does not have."""


# How the message of such a row starts.
ABSENT = f"{AbsentError.__name__}: "
# Valid, for a library that parses its own version.
_UNKNOWN = "0+unknown"
_STATED = re.compile(r"""^\s*version\s*[=:]\s*["']?(\d[\w.+!-]*)""", re.MULTILINE | re.IGNORECASE)
_OTHER_SIGNATURE = re.compile(
    r"unexpected keyword|takes .*argument|missing \d+ required|invalid argument type"
    r"|unsupported operand|bad operand"
)
_BINDINGS = str(Path(__file__).parents[1] / "libraries") + os.sep


def subject_name(binding: str) -> str:
    """The name of a binding's subject, which is its library's name on PyPI."""
    return binding.rpartition(".")[2].replace("_", "-")


def load(binding: str, precision: str, folders: Sequence[str], probing: bool) -> Adapter:
    module = importlib.import_module(binding)
    name, top = subject_name(binding), module.MODULE.partition(".")[0]
    spec = importlib.util.find_spec(top)
    if spec and spec.origin:
        origin = Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
        home = os.path.realpath(origin.parent)
    else:  # a release whose module has another name
        origin = Path(str(metadata.distribution(name).locate_file("")))
        home = os.path.realpath(origin)
    if folders and home not in real_paths(os.pathsep.join(folders)):
        raise RotcheckError(f"an import hook loads {name} from {origin}, whatever -I says")
    by_path = folders or home in real_paths(os.environ.get("PYTHONPATH", ""))
    if by_path and not _is_installed(name, home):
        sys.meta_path.insert(0, _Checkout(name, Path(home)))

    adapter: Adapter = module.build(precision)
    adapter.origin = str(origin)
    if adapter.version == _UNKNOWN:
        stated = str(getattr(sys.modules.get(top), "__version__", ""))
        adapter.version = "" if stated == _UNKNOWN else stated
    if probing:
        adapter._wrap(lambda function: partial(_marking_absence, function))
    return adapter


def _plain(name: str | None) -> str:
    return re.sub(r"[-_.]+", "-", name or "").lower()


def _is_installed(name: str, folder: str) -> bool:
    return any(_plain(d.metadata["Name"]) == name for d in metadata.distributions(path=[folder]))


class _Checkout(metadata.Distribution):
    """Answers for a fork when its binding, or the fork itself, asks for the installed version."""

    def __init__(self, name: str, folder: Path) -> None:
        self._name, self._folder = name, folder

    def find_spec(self, *_: object) -> None:
        """It finds no modules."""

    def find_distributions(self, context: Any = None) -> Iterator[metadata.Distribution]:
        if _plain(getattr(context, "name", "")) == self._name:
            yield self

    def read_text(self, filename: str) -> str | None:
        if filename != "METADATA":
            return None
        return f"Name: {self._name}\nVersion: {self._stated_version()}\n"

    def locate_file(self, path: Any) -> Any:
        return self._folder / path

    def _stated_version(self) -> str:
        project = self._folder.parent if self._folder.name == "src" else self._folder
        for file in ("PKG-INFO", "pyproject.toml", "setup.cfg", "setup.py"):
            with suppress(OSError):
                text = (project / file).read_text(encoding="utf-8", errors="replace")
                stated = _STATED.search(text)
                # A fork may lie within another project, whose version is not its own.
                if stated and re.search(rf"name\W+{self._name}(?![\w-])", _plain(text)):
                    return stated[1]
        return _UNKNOWN


def _marking_absence(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (AttributeError, ImportError, TypeError) as error:
        if _shows_absence(error):
            raise AbsentError(error) from error
        raise


def _shows_absence(error: Exception) -> bool:
    """Whether the binding asked for something that is not there.

    The same errors from within the library, or about a result of the wrong type, are its failures.
    """
    frames, text = traceback.extract_tb(error.__traceback__), str(error)
    own = [frame for frame in frames if frame.filename.startswith((_BINDINGS, __file__))]
    inner = [frame for frame in frames[frames.index(own[-1]) + 1 :] if frame.name != "__getattr__"]
    if isinstance(error, ImportError):
        return all("importlib" in frame.filename for frame in inner)
    if "NoneType" in text:
        return False
    if isinstance(error, AttributeError):
        owner = re.match(r"'([\w.]+)' object ", text)
        plain = owner and (hasattr(builtins, owner[1]) or owner[1].startswith("numpy."))
        return not inner and not plain
    # A decorator or Cython refuses a keyword from a frame of its own.
    keyword = re.search(r"unexpected keyword argument '(\w+)'", text)
    if keyword and f"{keyword[1]}=" in (own[-1].line or ""):
        return True
    return not inner and bool(_OTHER_SIGNATURE.search(text))
