"""Installs one release of an npm package into the cache."""

import json
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.native.building import excerpt, locked, run, tool
from rotcheck.contract.errors import UnavailableError
from rotcheck.contract.files import cache_dir, write_text

INSTALL_NODE = (
    "run `apt install nodejs npm` (Debian, Ubuntu), `brew install node` (macOS) or "
    "`winget install OpenJS.NodeJS.LTS` (Windows)"
)


@dataclass(frozen=True)
class Release:
    name: str
    version: str

    @property
    def folder(self) -> Path:
        return cache_dir() / "js" / f"{self.name}-{self.version}"

    @property
    def installed(self) -> bool:
        return self._receipt.is_file()

    @property
    def _receipt(self) -> Path:
        """Written last, so that an interrupted install is done again."""
        return self.folder / "node_modules" / ".rotcheck-installed"

    def install(self) -> None:
        """Does nothing if the cache has it."""
        with locked(self.folder):
            if self.installed:
                return
            npm = tool("npm", INSTALL_NODE)
            manifest = {"private": True, "dependencies": {self.name: self.version}}
            write_text(self.folder / "package.json", json.dumps(manifest))
            # esbuild's program is an optional dependency, which the user's settings may omit.
            options = ["--ignore-scripts", "--include=optional", "--no-audit", "--no-fund"]
            result = run([npm, "install", *options], self.folder)
            if result.returncode != 0:
                raise UnavailableError(
                    f"npm cannot install {self.name} {self.version}:\n{excerpt(result.stderr)}"
                )
            write_text(self._receipt, self.version)
