"""`rotcheck scan`: identifies the functions of some code, writes their adapter and checks it."""

import hashlib
import os
import shlex
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from rotcheck.adapters.scanning.languages import scanner_for
from rotcheck.adapters.scanning.model import Target
from rotcheck.adapters.sources import require_folders
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import cache_dir, write_text
from rotcheck.running.run import Progress
from rotcheck.suites.outcome.results import Results
from rotcheck.suites.outcome.scan import Scan
from rotcheck.suites.scanning.survey import Selection, Wishes, select, survey

_HEADING = (
    "A rotcheck adapter, written by `rotcheck scan {targets}`. Edit it as you like, and run it "
    "with `rotcheck check`."
)


@dataclass(frozen=True)
class Scanned:
    scan: Scan
    # The adapter that was written; None if nothing was identified.
    adapter: Path | None
    # The environment variables under which its process is guarded.
    guards: Mapping[str, str]

    @contextmanager
    def guarding(self) -> Iterator[None]:
        before = {name: os.environ.get(name) for name in self.guards}
        os.environ.update(self.guards)
        try:
            yield
        finally:
            for name, value in before.items():
                os.environ.pop(name) if value is None else os.environ.update({name: value})

    def add_to(self, results: Results) -> None:
        from rotcheck.reports.scan import notes

        for subject in results.subjects:
            subject.scan = self.scan
            subject.notes += notes(self.scan)


def preview(target: Target, wishes: Wishes) -> Selection:
    """Which functions a scan would call."""
    require_folders(target.include_dirs)
    with closing(scanner_for(target)) as scanner:
        return select(scanner.candidates(), wishes)


def _kept_adapter(target: Target, wishes: Wishes, name: str) -> Path:
    """A place that outlasts the run, since `replay` and the reports' examples use the adapter."""
    digest = hashlib.sha256(repr((os.getcwd(), target, wishes)).encode()).hexdigest()[:12]
    return cache_dir() / "scans" / digest / name


def _refuse_to_replace(files: Mapping[Path, str], adapter: Path) -> None:
    """The user may have edited it, or have named one of the project's own files."""
    for path, text in files.items():
        is_adapter = path == adapter or path.is_relative_to(adapter)
        if is_adapter and path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
            raise RotcheckError(
                f"{path} exists, and has other contents; remove it or choose another name"
            )


def scan(target: Target, wishes: Wishes, output: Path | None, progress: Progress) -> Scanned:
    """Identifies the target's functions and writes their adapter, to `output` if that is given."""
    require_folders(target.include_dirs)
    with closing(scanner_for(target)) as scanner:
        ending = Path(scanner.adapter_name).suffix
        if output and ending and not output.suffix:
            raise RotcheckError(
                f"--output takes the name of a file, such as {scanner.adapter_name}"
            )
        progress("listing the functions", 0, 0)
        found, plan = survey(scanner, target.names, wishes, progress)
        # To have found only an identity is to have checked nothing.
        if not any(binding.signature.inputs for binding in plan.bindings):
            return Scanned(found, None, {})
        adapter = output or _kept_adapter(target, wishes, scanner.adapter_name)
        heading = _HEADING.format(
            targets=shlex.join(Path(name).name or name for name in target.names)
        )
        files = scanner.write(replace(plan, heading=(heading,)), adapter)
        if output:
            _refuse_to_replace(files, adapter)
        for path, text in files.items():
            write_text(path, text)
        found.adapter = str(output or "")
        return Scanned(found, adapter, scanner.guards())
