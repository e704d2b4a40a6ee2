"""Settings from rotcheck.toml, or from [tool.rotcheck] in pyproject.toml."""

import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import msgspec
from msgspec import Struct

from rotcheck.adapters.sources import anchored, is_recording
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.files import read_text
from rotcheck.contract.operations import operation_named
from rotcheck.contract.precision import parse_precision
from rotcheck.contract.profiles import Override
from rotcheck.settings.options import RECORDING_KEYS, Keywords, Options, interpreter_from, stated

MAX_FILE_BYTES = 2**20


class _Tolerance(Struct):
    tolerance: float
    reason: str


class _Table(Struct):
    subjects: list[str] | str = []
    baseline: str | None = None
    profile: str | None = None
    only: list[str] | str | None = None
    effort: str | None = None
    cases: int | None = None
    seed: int | None = None
    jobs: int | None = None
    timeout: float | None = None
    include_dirs: list[str] | str = []
    python: str | None = None
    fail_on: str | None = None
    coverage: bool | None = None
    locate: bool | None = None
    operation: str | None = None
    precision: str | None = None
    declare: list[str] | str = []
    columns: list[str] | str = []
    tolerances: dict[str, _Tolerance] = {}


@dataclass
class Config:
    subjects: list[str] = field(default_factory=list)
    baseline: Path | None = None
    keywords: Keywords = field(default_factory=Keywords)

    def under(self, given: Keywords, subjects: Sequence[object] | None = None) -> Keywords:
        """Return the configured options, overridden by those that were `given`.

        One file serves all of a project's subjects, so options that apply to none of `subjects` are
        dropped. For example, `columns` applies only to recordings.
        """
        idle: list[str] = []
        if subjects is not None:
            recorded = [is_recording(s) for s in subjects if isinstance(s, str)]
            idle += [] if any(recorded) else RECORDING_KEYS
            idle += ["python"] if subjects and all(recorded) else []
        kept = {key: value for key, value in self.keywords.items() if key not in idle}
        return cast(Keywords, kept) | stated(given)


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, MAX_FILE_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RotcheckError(f"{path} is not valid TOML: {error}") from error


def _table_in(path: Path) -> Any:
    document = _parse(path)
    tools = document.get("tool")
    nested = tools.get("rotcheck") if isinstance(tools, dict) else None
    if path.name == "pyproject.toml" or (nested is not None and len(document) == 1):
        return nested
    return document


def load_config(path: Path | None = None, start: Path | None = None) -> Config:
    """The file `path`, or the nearest configuration from `start` up, within its project."""
    if path is not None:
        table = _table_in(path)
        if table is None:
            raise RotcheckError(f"{path} has no [tool.rotcheck]")
        return _interpret(table, path)
    start = (start or Path.cwd()).resolve()
    for folder in (start, *start.parents):
        files = [folder / name for name in ("rotcheck.toml", "pyproject.toml")]
        tables = {file: _table_in(file) for file in files if file.is_file()}
        found = [(table, file) for file, table in tables.items() if table is not None]
        if len(found) > 1:
            raise RotcheckError(f"both {files[0]} and {files[1]} configure rotcheck; keep one")
        if found:
            return _interpret(*found[0])
        if tables or (folder / ".git").exists():
            break
    return Config()


def _require_known(table: Any, kind: type[Struct]) -> None:
    for key in table if isinstance(table, dict) else ():
        if key not in kind.__struct_fields__:
            raise unknown("key", key, kind.__struct_fields__)


def _listed(value: list[str] | str) -> list[str]:
    return [value] if isinstance(value, str) else value


def _interpret(raw: Any, path: Path) -> Config:
    # Paths are relative to the file, and stay relative where they can, for portable results.
    folder = path.parent
    if folder.resolve() in (Path.cwd().resolve(), *Path.cwd().resolve().parents):
        folder = Path(os.path.relpath(folder))
    try:
        _require_known(raw, _Table)
        tolerances = raw.get("tolerances") if isinstance(raw, dict) else None
        for glob, entry in tolerances.items() if isinstance(tolerances, dict) else ():
            _require_known(entry, _Tolerance)
            if not isinstance(entry, dict) or not entry.keys() >= {"tolerance", "reason"}:
                raise RotcheckError(f'write "{glob}" = {{ tolerance = 1e-4, reason = "why" }}')
        table = msgspec.convert(raw, _Table)
        plain = msgspec.structs.asdict(table)
        del plain["subjects"], plain["baseline"]
        keywords = cast(Keywords, plain) | Keywords(
            include_dirs=[folder / name for name in _listed(table.include_dirs)],
            python=interpreter_from(folder, table.python),
            declare=_listed(table.declare),
            columns=_listed(table.columns),
            tolerances=[
                Override(glob, t.tolerance, t.reason) for glob, t in table.tolerances.items()
            ],
        )
        Options.of(keywords)
        if table.operation is not None:
            operation_named(table.operation)
        if table.precision is not None:
            parse_precision(table.precision)
    except (RotcheckError, msgspec.ValidationError) as error:
        raise RotcheckError(f"{path}: {error}") from error
    subjects = [anchored(source, folder) for source in _listed(table.subjects)]
    return Config(subjects, folder / table.baseline if table.baseline else None, keywords)
