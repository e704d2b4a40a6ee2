"""The process in which a Python subject runs, so that its crash or hang costs only one check.

Usage: python -m rotcheck.adapters.serving.python_subject KIND NAME DETAIL [DIR...] [--trace REPORT]
where KIND is file, reference, library, probe or plugin, and each DIR is searched for imports first.
With `--edits LISTING` in place of --trace, it loads edited copies of some files.
"""

from __future__ import annotations

import importlib.util
import os
import sys
from pathlib import Path

from rotcheck.adapters.adapter import Adapter
from rotcheck.adapters.protocol.server import serve
from rotcheck.adapters.serving.environment import registered
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.precision import parse_precision
from rotcheck.contract.subject import Subject


def from_file(path: Path, variable: str = "") -> Adapter:
    """The adapter that a user's file defines: the only one, or the one called `variable`."""
    # Not the file's own name, which is often that of the library that it imports.
    spec = importlib.util.spec_from_file_location("rotcheck_user_adapter", path)
    if spec is None or spec.loader is None:
        raise RotcheckError(f"{path} is not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    found = {name: value for name, value in vars(module).items() if isinstance(value, Adapter)}
    if not found:
        raise RotcheckError(
            f'{path} defines no adapter; add: adapter = rotcheck.Adapter("name"). If the file '
            "holds your own functions, `rotcheck scan --output` writes an adapter for it"
        )
    if not variable and len(set(found.values())) > 1 and "adapter" not in found:
        raise RotcheckError(f"{path} defines {', '.join(found)}; choose one as {path}:NAME")
    if variable and variable not in found:
        raise unknown("adapter variable", variable, found)
    return found.get(variable or "adapter") or next(iter(found.values()))


def _from_plugin(name: str, precision: str) -> Adapter:
    target = registered()[name].load()
    adapter = target(precision) if callable(target) else target
    if not isinstance(adapter, Adapter):
        raise RotcheckError(f"the entry point {name!r} is no Adapter, and does not return one")
    return adapter


def _load(kind: str, name: str, detail: str, *folders: str) -> Adapter:
    sys.path[:0] = folders
    if kind == "file":
        # As for a script, plus the places where the library under test is likely to be.
        sys.path.insert(len(folders), str(Path(name).parent))
        sys.path.insert(len(folders) + 1, os.getcwd())
        return from_file(Path(name), detail)
    if kind == "plugin":
        return _from_plugin(name, detail)
    if kind == "reference":
        from rotcheck.adapters.serving import reference

        return reference.build(name, parse_precision(detail))
    from rotcheck.adapters.serving import library_subject

    return library_subject.load(name, detail, folders, probing=kind == "probe")


def _traced(subject: Subject, options: list[str]) -> Subject:
    """`options` are either none, or --trace and the file to report to."""
    if not options:
        return subject
    from rotcheck.adapters.tracing.python import reporting_to

    return reporting_to(options[1], subject)


def main(arguments: list[str]) -> None:
    if os.environ.get("ROTCHECK_GUARDS"):  # set by `rotcheck scan`
        from rotcheck.adapters.scanning.python import guards

        guards.install()
    if arguments[-2:-1] == ["--edits"]:  # given by `rotcheck fix`
        from rotcheck.adapters.editing import overlay

        overlay.install(arguments[-1])
        arguments = arguments[:-2]
    end = -2 if arguments[-2:-1] == ["--trace"] else len(arguments)
    serve(lambda: _traced(_load(*arguments[:end]), arguments[end:]), _traced)


if __name__ == "__main__":
    main(sys.argv[1:])
