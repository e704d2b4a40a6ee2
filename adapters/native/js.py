"""Starts JavaScript adapters, and installs bundled libraries into the cache."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.native.building import excerpt, lay_out, locked, run, tool
from rotcheck.adapters.native.shipped import js_kit, kit_dir
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir, write_text
from rotcheck.contract.precision import Precision

_INSTALL = (
    "run `apt install nodejs npm` (Debian, Ubuntu), `brew install node` (macOS) or "
    "`winget install OpenJS.NodeJS.LTS` (Windows)"
)


def js_command(source: Path) -> list[str]:
    """The command that serves the adapter which a JavaScript file exports."""
    if not source.is_file():
        raise RotcheckError(f"no such file: {source}")
    return [tool("node", _INSTALL), str(kit_dir("js") / "serve.mjs"), str(source.absolute())]


@dataclass(frozen=True)
class NpmPackage:
    """A bundled binding to the npm package that its file is named after."""

    source: Path
    version: str

    def missing(self, include_dirs: Sequence[Path]) -> str | None:
        try:
            tool("node", _INSTALL)
            if self._receipt.is_file():
                return None
            tool("npm", _INSTALL)
        except UnavailableError as error:
            return str(error)
        return f"not installed yet; `rotcheck check {self.source.stem}` downloads and installs it"

    def command(self, precision: Precision, include_dirs: Sequence[Path]) -> list[str]:
        tool("node", _INSTALL)  # before any download
        with locked(self._folder):
            if not self._receipt.is_file():
                self._install()
            binding = {self.source.name: self.source.read_text(encoding="utf-8")}
            lay_out(self._folder, binding | js_kit())
        return [*js_command(self._folder / self.source.name), precision]

    def _install(self) -> None:
        npm = tool("npm", _INSTALL)
        manifest = {"private": True, "dependencies": {self.source.stem: self.version}}
        write_text(self._folder / "package.json", json.dumps(manifest))
        result = run([npm, "install", "--ignore-scripts", "--no-audit", "--no-fund"], self._folder)
        if result.returncode != 0:
            raise UnavailableError(
                f"npm cannot install {self.source.stem} {self.version}:\n{excerpt(result.stderr)}"
            )
        write_text(self._receipt, self.version)

    @property
    def _folder(self) -> Path:
        return cache_dir() / "js" / f"{self.source.stem}-{self.version}"

    @property
    def _receipt(self) -> Path:
        """Written last, so that an interrupted install is done again."""
        return self._folder / "node_modules" / ".rotcheck-installed"
