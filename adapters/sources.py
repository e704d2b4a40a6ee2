"""From a SUBJECT as the user names it to the command that starts it."""

import importlib
import importlib.util
import pkgutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from rotcheck.adapters import libraries, native, reference
from rotcheck.adapters.bundled import ENTRY_POINTS, Bundled
from rotcheck.adapters.protocol import split_command
from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.contract.errors import RotcheckError, UnavailableError, unknown
from rotcheck.contract.precision import Precision, parse_precision

DEFAULT_TIMEOUT = 5.0
_BOTH: tuple[Precision, ...] = ("float64", "float32")
_RECORDINGS = (".csv", ".tsv", ".txt", ".dat", ".log", ".gz")
_LANGUAGES = {
    ".py": "Python",
    **dict.fromkeys((".cpp", ".cc", ".cxx"), "C++"),
    **dict.fromkeys((".mjs", ".js"), "JavaScript"),
    ".toml": "Rust",
}


@dataclass(frozen=True)
class Launch:
    command: tuple[str, ...]
    language: str = ""
    # The precision that was asked for by name.
    precision: Precision | None = None
    # What the user must be told, such as an option that cannot apply to this subject.
    notes: tuple[str, ...] = ()

    def open(self, timeout: float = DEFAULT_TIMEOUT) -> ProcessSubject:
        subject = ProcessSubject(self.command, timeout)
        info = subject.info
        if self.precision not in (None, info.precision):
            subject.close()
            raise RotcheckError(f"{info.name} offers only {info.precision}")
        return subject


def _python(*arguments: str) -> list[str]:
    # -P keeps a file in the current folder from shadowing a bundled library.
    return [sys.executable, "-P", "-m", "rotcheck.adapters.python_subject", *arguments]


def _python_subject(
    name: str,
    summary: str,
    precisions: tuple[Precision, ...],
    start: tuple[str, str],
    module: str = "",
) -> Bundled:
    def missing(_: Sequence[Path]) -> str | None:
        if module and importlib.util.find_spec(module) is None:
            return f"{name} is not installed; run: pip install {name}"
        return None

    def command(precision: Precision, include_dirs: Sequence[Path]) -> list[str]:
        if reason := missing(include_dirs):
            raise UnavailableError(reason)
        return _python(*start, precision)

    return Bundled(name, "Python", summary, precisions, missing, command)


def _own_python_subjects() -> Iterator[Bundled]:
    for name, summary in reference.VARIANTS.items():
        yield _python_subject(name, summary, _BOTH, ("reference", name))
    for found in pkgutil.iter_modules(libraries.__path__):
        module = importlib.import_module(f"{libraries.__name__}.{found.name}")
        name, summary = found.name.replace("_", "-"), (module.__doc__ or "").splitlines()[0]
        start = ("library", module.__name__)
        yield _python_subject(name, summary, module.PRECISIONS, start, module.MODULE)


@cache
def bundled() -> dict[str, Bundled]:
    return {subject.name: subject for subject in _own_python_subjects()} | native.NATIVE


@cache
def plugins() -> dict[str, Bundled]:
    """Subjects that other packages register. They load only in the subject's own process."""
    return {
        point.name: _python_subject(
            point.name, f"registered as {point.value}", ("float64",), ("plugin", point.name)
        )
        for point in entry_points(group=ENTRY_POINTS)
        if point.name not in bundled()
    }


def is_recording(source: str) -> bool:
    # The reader knows gzip by its first bytes, and says so if no table is inside.
    return not source.startswith("exec:") and Path(source).suffix.lower() in _RECORDINGS


def split_path(source: str) -> tuple[Path, str] | None:
    """The file or folder that `source` names, and the variable after `.py:`; None for the rest."""
    if source.startswith("exec:"):
        return None
    head, _, variable = source.rpartition(":")
    if head.lower().endswith(".py") and variable.isidentifier():
        return Path(head), variable
    name = source.partition(":")[0]
    if name in bundled() or not source:
        return None
    path = Path(source)
    if path.suffix.lower() in (*_LANGUAGES, *_RECORDINGS):
        return path, ""
    return (path, "") if name not in plugins() and (path.exists() or path.name != source) else None


def anchored(source: str, folder: Path) -> str:
    """`source` with its path, if it has one, made relative to `folder`."""
    if source.startswith("exec:") or source.partition(":")[0] in bundled() | plugins():
        return source
    whole = str(folder / source)
    return whole if split_path(source) or Path(whole).exists() else source


def launch_for(source: str, include_dirs: Sequence[Path] = (), python: str | None = None) -> Launch:
    """Builds the subject if it needs building."""
    for folder in include_dirs:
        if not folder.is_dir():
            raise RotcheckError(f"the include directory {folder} does not exist")
    if source.startswith("exec:"):
        return Launch(tuple(split_command(source.removeprefix("exec:"))))
    if found := split_path(source):
        return _file_launch(*found, include_dirs)

    name, _, suffix = source.partition(":")
    known = bundled() if name in bundled() else bundled() | plugins()
    if name not in known:
        raise unknown("subject", name, known)
    subject = known[name]
    wanted = parse_precision(suffix) if suffix else None
    if name in bundled() and wanted not in (None, *subject.precisions):
        raise RotcheckError(f"{name} offers only {subject.precisions[0]}")
    command = subject.command(wanted or subject.precisions[0], include_dirs)
    return Launch(tuple(command), subject.language, wanted)


def _file_launch(path: Path, variable: str, include_dirs: Sequence[Path]) -> Launch:
    if not path.exists():
        raise RotcheckError(f"{path} does not exist")
    language = "Rust" if path.is_dir() else _LANGUAGES.get(path.suffix.lower())
    match language:
        case "Python":
            folders = (str(folder.resolve()) for folder in include_dirs)
            command = _python("file", str(path.resolve()), variable, *folders)
        case "C++":
            command = native.cpp_command(path, include_dirs)
        case "JavaScript":
            command = native.js_command(path)
        case "Rust":
            command = native.rust_command(path)
        case _ if is_recording(str(path)):
            raise RotcheckError(f"{path} is a recording, and this needs a subject that can be run")
        case _:
            raise RotcheckError(
                f"{path} is not an adapter (.py, .cpp, .mjs, a cargo folder) or a recording "
                f"(.csv); to run it as a program, write exec:{path}"
            )
    return Launch(tuple(command), language or "")
