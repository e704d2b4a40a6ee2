"""From a SUBJECT as the user names it to the command that starts it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from rotcheck.adapters import native
from rotcheck.adapters.launching.bundled import Bundled, Request
from rotcheck.adapters.launching.launch import DEFAULT_TIMEOUT as DEFAULT_TIMEOUT
from rotcheck.adapters.launching.launch import Launch as Launch
from rotcheck.adapters.launching.launch import unused_includes
from rotcheck.adapters.native import typescript
from rotcheck.adapters.protocol import split_command
from rotcheck.adapters.python import python_launch
from rotcheck.adapters.serving.environment import registered
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.precision import parse_precision

_RECORDINGS = (".csv", ".tsv", ".txt", ".dat", ".log", ".gz")
_LANGUAGES = {
    ".py": "Python",
    **dict.fromkeys((".cpp", ".cc", ".cxx"), "C++"),
    **dict.fromkeys((".mjs", ".js", ".cjs", *typescript.ENDINGS), "JavaScript"),
    ".toml": "Rust",
}


@cache
def bundled() -> dict[str, Bundled]:
    return {subject.name: subject for subject in python_launch.own_subjects()} | native.NATIVE


@cache
def plugins() -> dict[str, Bundled]:
    """Subjects that other packages register. They load only in the subject's own process."""
    return {
        name: python_launch.plugin(name, point.value)
        for name, point in registered().items()
        if name not in bundled()
    }


def split_name(source: str) -> tuple[str, str | None, str]:
    """The parts of NAME[@VERSION][:PRECISION]. Without an @, the version is None."""
    head, _, precision = source.partition(":")
    name, at, version = head.partition("@")
    return (name, version, precision) if at else (head, None, precision)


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
    if split_name(source)[0] in bundled() and not (path.name != source and os.path.exists(path)):
        return None
    return (path, "") if name not in plugins() and (path.exists() or path.name != source) else None


def anchored(source: str, folder: Path) -> str:
    """`source` with its path, if it has one, made relative to `folder`."""
    if source.startswith("exec:") or source.partition(":")[0] in bundled() | plugins():
        return source
    whole = str(folder / source)
    if split_name(source)[0] in bundled() and not split_path(source):
        return whole if Path(source).name != source and os.path.exists(whole) else source
    return whole if split_path(source) or Path(whole).exists() else source


def missing(name: str, include_dirs: Sequence[Path] = (), python: str | None = None) -> str | None:
    """Why a subject known by name cannot start without a download, or None when it can."""
    subject = (bundled() | plugins())[name]
    if python and subject.language == "Python":
        return python_launch.missing(name, include_dirs, python)
    return subject.missing(include_dirs)


def require_folders(include_dirs: Sequence[Path]) -> None:
    for folder in include_dirs:
        if not folder.is_dir():
            raise RotcheckError(f"the include directory {folder} does not exist")


def launch_for(source: str, include_dirs: Sequence[Path] = (), python: str | None = None) -> Launch:
    """Builds the subject if it needs building. `python` is the interpreter for a Python subject."""
    require_folders(include_dirs)
    if source.startswith("exec:"):
        command = tuple(split_command(source.removeprefix("exec:")))
        launch = Launch(command, notes=unused_includes(include_dirs, "a command"))
    elif found := split_path(source):
        launch = _file_launch(*found, include_dirs, python)
    else:
        launch = _named_launch(source, include_dirs, python)
    if python and launch.language != "Python":
        kind = f"a {launch.language} subject" if launch.language else "a command"
        return launch.ignoring_python(kind)
    return launch


def _named_launch(source: str, include_dirs: Sequence[Path], python: str | None) -> Launch:
    name, version, suffix = split_name(source)
    known = bundled() if name in bundled() else bundled() | plugins()
    if python and name not in known:
        there = python_launch.plugins_of(python)
        known |= {each: python_launch.plugin(each, target) for each, target in there.items()}
    if name not in known:
        raise unknown("subject", name, known)
    if version == "":
        raise RotcheckError(f"a version must follow the @ in {source!r}")
    subject = known[name]
    wanted = parse_precision(suffix) if suffix else None
    if name in bundled() and wanted not in (None, *subject.precisions):
        raise RotcheckError(f"{name} offers only {subject.precisions[0]}")
    precision = wanted or subject.precisions[0]
    launch = subject.launch(
        Request(precision, () if version else include_dirs, version or "", python)
    )
    if version:
        launch = launch.noting(*unused_includes(include_dirs, "a release named by its version"))
    return replace(launch, language=subject.language, precision=wanted)


def _file_launch(
    path: Path, variable: str, include_dirs: Sequence[Path], python: str | None
) -> Launch:
    if not path.exists():
        raise RotcheckError(f"{path} does not exist")
    language = "Rust" if path.is_dir() else _LANGUAGES.get(path.suffix.lower())
    match language:
        case "Python":
            launch = Launch(tuple(python_launch.file_command(path, variable, include_dirs, python)))
        case "C++":
            launch = native.cpp_launch(path, include_dirs)
        case "JavaScript":
            launch = Launch(tuple(native.js_command(path)))
        case "Rust":
            launch = native.rust_launch(path)
        case _ if is_recording(str(path)):
            raise RotcheckError(f"{path} is a recording, and this needs a subject that can be run")
        case _ if path.suffix in (".c", ".h"):
            raise RotcheckError(
                f"{path} is not an adapter; C code is checked through an adapter in C++ that "
                "includes its header, and `rotcheck init cpp` writes one"
            )
        case _:
            raise RotcheckError(
                f"{path} is not an adapter (.py, .cpp, .mjs, .ts, a cargo folder) or a recording "
                f"(.csv); to run it as a program, write exec:{path}"
            )
    unused = () if language in ("Python", "C++") else include_dirs
    notes = unused_includes(unused, f"a {language} adapter, which names its own dependencies")
    return replace(launch, language=language or "", notes=notes)
