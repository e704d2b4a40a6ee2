"""Starts Python subjects: in rotcheck's interpreter or another, on any copy of their library."""

import hashlib
import importlib
import importlib.util
import pkgutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType

from rotcheck.adapters import libraries
from rotcheck.adapters.launching.bundled import Bundled, Request
from rotcheck.adapters.launching.launch import Launch, not_held, unused_includes, without_absent
from rotcheck.adapters.python import interpreters, pypi
from rotcheck.adapters.python.interpreters import Interpreter, guest_command
from rotcheck.adapters.serving import reference
from rotcheck.adapters.serving.library_subject import subject_name
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir, write_text
from rotcheck.contract.installing import own_advice
from rotcheck.contract.precision import Precision

_BOTH: tuple[Precision, ...] = ("float64", "float32")


def own_subjects() -> Iterator[Bundled]:
    for name, summary in reference.VARIANTS.items():
        apart = "" if name == "reference" else "it is the formula document, not a library"
        yield replace(_subject(name, summary, _BOTH, _reference), apart=apart)
    for name, binding in _bindings().items():
        summary = (binding.__doc__ or "").splitlines()[0]
        subject = _subject(name, summary, binding.PRECISIONS, _library)
        yield replace(subject, apart=getattr(binding, "APART", ""))


def plugin(name: str, target: str) -> Bundled:
    return _subject(name, f"registered as {target}", ("float64",), _plugin)


def plugins_of(python: str) -> dict[str, str]:
    return interpreters.inspect(python).plugins


def file_command(
    path: Path, variable: str, include_dirs: Sequence[Path], python: str | None
) -> list[str]:
    folders = (str(folder.resolve()) for folder in include_dirs)
    return _command(_guest(python), "file", str(path.resolve()), variable, *folders)


def missing(name: str, include_dirs: Sequence[Path], python: str | None = None) -> str | None:
    return None if name in reference.VARIANTS else _missing(name, include_dirs, _guest(python))


def _subject(
    name: str,
    summary: str,
    precisions: tuple[Precision, ...],
    prepare: Callable[[str, Request], Launch],
) -> Bundled:
    lacks = partial(missing, name)
    return Bundled.of(name, "Python", summary, precisions, lacks, partial(prepare, name))


@cache
def _bindings() -> dict[str, ModuleType]:
    found = [each.name for each in pkgutil.iter_modules(libraries.__path__)]
    names = (f"{libraries.__name__}.{name}" for name in found if not name.startswith("_"))
    return {subject_name(name): importlib.import_module(name) for name in names}


def _top_module(name: str) -> str:
    return str(_bindings()[name].MODULE).partition(".")[0]


def _guest(python: str | None) -> Interpreter | None:
    """The interpreter that `python` names, unless that is rotcheck's own."""
    if not python or interpreters.locate(python) == sys.executable:
        return None
    guest = interpreters.inspect(python, map(_top_module, _bindings()))
    guest.require_numpy()
    return guest


def _command(guest: Interpreter | None, *arguments: str) -> list[str]:
    if guest:
        return guest_command(guest.path, "serve", *arguments)
    # -P keeps a file in the current folder from shadowing a bundled library.
    return [sys.executable, "-P", "-m", "rotcheck.adapters.serving.python_subject", *arguments]


def _missing(name: str, include_dirs: Sequence[Path], guest: Interpreter | None) -> str | None:
    if name not in _bindings():
        if guest and name not in guest.plugins:
            return f"no package of {guest.path} registers {name}"
        return None
    module = _top_module(name)
    if _checkout(module, include_dirs):
        return None
    if guest is None:
        found = importlib.util.find_spec(module)
        return None if found else f"{name} is not installed; {own_advice(name)}"
    if module in guest.modules:
        return None
    return f"{name} is not installed for {guest.path}; {guest.advice(name)}"


def _checkout(module: str, include_dirs: Sequence[Path]) -> Path | None:
    """Return the folder to import `module` from. -I may name it, the project or the package."""
    for given in (folder.resolve() for folder in include_dirs):
        for folder in (given, given / "src", *([given.parent] if given.name == module else [])):
            patterns = ("/__init__.py", ".py", ".*so", ".*pyd")
            if any(any(folder.glob(module + pattern)) for pattern in patterns):
                return folder
    return None


def _refuse_version(name: str, request: Request) -> None:
    if request.version:
        raise RotcheckError(f"only a bundled library takes @VERSION, and {name} is none")


def _reference(name: str, request: Request) -> Launch:
    _refuse_version(name, request)
    subject = f"{name}, which is part of rotcheck"
    notes = unused_includes(request.include_dirs, subject)
    launch = Launch(tuple(_command(None, "reference", name, request.precision)), notes=notes)
    return launch.ignoring_python(subject) if request.python else launch


def _plugin(name: str, request: Request) -> Launch:
    _refuse_version(name, request)
    guest = _guest(request.python)
    if reason := _missing(name, (), guest):
        raise UnavailableError(reason)
    folders = (str(folder.resolve()) for folder in request.include_dirs)
    return Launch(tuple(_command(guest, "plugin", name, request.precision, *folders)))


def _library(name: str, request: Request) -> Launch:
    binding = _bindings()[name].__name__
    arguments = [binding, request.precision]
    start: Callable[..., list[str]]
    notes: tuple[str, ...] = ()
    # A framework that is too large to install for the sake of one library.
    host = getattr(_bindings()[name], "HOST", "")
    if request.version and host:
        pypi.require_version(name, request.version)
        python = interpreters.inspect(request.python or sys.executable, [host])
        if host not in python.modules:
            raise UnavailableError(
                f"{name} runs on the interpreter's own {host}, and {python.path} has none; "
                "name one that has with --python"
            )
        packages = pypi.install_hosted(name, request.version, _bindings()[name].NEEDS, python)
        start = partial(guest_command, python.path, "serve", release=packages, hosted=True)
    elif request.version:
        pypi.require_version(name, request.version)
        python = interpreters.inspect(request.python or sys.executable)
        packages = pypi.install(name, request.version, binding, python)
        start = partial(guest_command, python.path, "serve", release=packages)
        if (numpy := pypi.numpy_in(packages)) != python.numpy:
            notes = (f"this release runs on NumPy {numpy}, which was installed with it",)
    else:
        guest = _guest(request.python)
        if reason := _missing(name, request.include_dirs, guest):
            raise UnavailableError(reason)
        start = partial(_command, guest)
        if checkout := _checkout(_top_module(name), request.include_dirs):
            arguments.append(str(checkout))
        else:
            notes = not_held(name, request.include_dirs)
    launch = Launch(tuple(start("library", *arguments)), notes=notes)
    probe, library = start("probe", *arguments), f"{name} {request.version}".strip()
    if request.version or request.python or request.include_dirs:
        return without_absent(launch, probe, library)
    # Probing means starting the library, so remember when an installed copy lacks nothing.
    stamp = _stamp(name)
    if not stamp.exists() and not (launch := without_absent(launch, probe, library)).absent:
        with suppress(RotcheckError):
            write_text(stamp, "")
    return launch


def _stamp(name: str) -> Path:
    """A file named after this binding and the installed copy of its library."""
    spec = importlib.util.find_spec(_top_module(name))
    files = [Path(path) for path in (_bindings()[name].__file__, spec and spec.origin) if path]
    state = [(str(file), file.stat().st_mtime_ns) for file in files]
    return cache_dir() / "complete" / hashlib.sha256(repr(state).encode()).hexdigest()[:32]
