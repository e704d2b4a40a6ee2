"""Keeps a target loaded in a Node process, and starts that again after a crash or a hang."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from rotcheck.adapters.native.building import excerpt, run
from rotcheck.adapters.native.typescript import installed_compiler, uses_typescript
from rotcheck.adapters.scanning.js import modules
from rotcheck.adapters.scanning.js.modules import Module
from rotcheck.adapters.scanning.js.node import child_command, node
from rotcheck.adapters.scanning.lines import LostError, Process
from rotcheck.contract.errors import RotcheckError

_LOAD_SECONDS = 60.0
# Node's codes for an import that only a bundler can follow, such as "./quat" without an ending.
_NEEDS_BUNDLER = (
    "ERR_MODULE_NOT_FOUND",
    "ERR_UNSUPPORTED_DIR_IMPORT",
    "ERR_UNKNOWN_FILE_EXTENSION",
)
_MATHEMATICS = re.compile(r"(?i)quat|vec|mat[34r]|euler|cartesian|point|rotation")
# Lets CommonJS within the bundle load Node's own modules.
_BANNER = (
    'import { createRequire as $req } from "node:module"; const require = $req(import.meta.url);'
)


class _ImportError(RotcheckError):
    code: object = None


class Library:
    def __init__(self, names: Sequence[str]) -> None:
        self._command = child_command()
        self._folder = TemporaryDirectory(prefix="rotcheck-scan-", ignore_cleanup_errors=True)
        self._process: Process | None = Process(self._command, Path(self._folder.name))
        self._bundle: Path | None = None
        # Whether it is JavaScript that Node can load only with the help of esbuild.
        self.needs_bundler = False
        try:
            self.modules = [self._target(name) for name in names]
            self.modules += self._helpers()
            self._first_load()
        except BaseException:
            self.close()
            raise

    def ask(self, seconds: float, **request: object) -> dict[str, Any]:
        """The reply, in which `lost` tells of a crash or a hang."""
        if not self._process:
            self._process = Process(self._command, Path(self._folder.name))
            self._load()
        try:
            return self._process.ask(json.dumps(request), seconds)
        except LostError as error:
            self._process = None
            return {"lost": str(error)}

    def members(self, index: int) -> dict[str, Any]:
        reply = self.ask(_LOAD_SECONDS, ask="list", index=index)
        if "functions" not in reply:
            raise RotcheckError(f"cannot list {self.modules[index].file}: it {failure_of(reply)}")
        return reply

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._folder.cleanup()

    def _resolve(self, specifier: str, folder: Path) -> Path | None:
        parent = (folder.resolve() / "package.json").as_uri()
        url = urlsplit(
            self.ask(_LOAD_SECONDS, ask="resolve", specifier=specifier, parent=parent).get(
                "url", ""
            )
        )
        file = Path(url2pathname(url.path))
        return file if url.scheme == "file" and os.path.isfile(file) else None

    def _target(self, name: str) -> Module:
        path = Path(name)
        if path.is_file():
            return Module(path.resolve())
        if path.is_dir():
            manifest = modules.manifest_of(path)
            specifier = str(manifest.get("name", ""))
            # A package that has `exports` can import itself by its name.
            file = self._resolve(specifier, path) if "exports" in manifest else None
            return Module(file or modules.entry_of(path), specifier)
        if not (file := self._resolve(name, Path.cwd())):
            raise RotcheckError(f"Node.js cannot find the module {name} from {Path.cwd()}")
        return Module(file, name)

    def _helpers(self) -> list[Module]:
        """What the targets import that may have the classes of their arguments."""
        found = {module.file: module for module in self.modules}
        for target in self.modules:
            folder = target.file.parent
            for name, clause in modules.imports_in(modules.source_of(target.file)).items():
                is_package = not name.startswith(".")
                # `import * as THREE` may bring anything.
                is_whole = is_package and "{" not in clause and "import type" not in clause
                if "export" in clause or not (is_whole or _MATHEMATICS.search(clause)):
                    continue
                file = (
                    self._resolve(name, folder) if is_package else modules.file_for(folder / name)
                )
                if file:
                    found.setdefault(file, Module(file, name * is_package, scanned=False))
        return [module for module in found.values() if not module.scanned]

    def _first_load(self) -> None:
        if any(uses_typescript(module.file) for module in self.modules if module.scanned):
            self._bundle = self._bundled()
        try:
            self._load()
        except _ImportError as error:
            if self._bundle or error.code not in _NEEDS_BUNDLER or "find package" in str(error):
                raise
            self._bundle, self.needs_bundler = self._bundled(), True
            self._load()

    def _load(self) -> None:
        for index, module in enumerate(self.modules):
            url = (self._bundle or module.file).as_uri()
            member = f"m{index}" if self._bundle else ""
            assert self._process
            try:
                request = {"ask": "load", "index": index, "url": url, "member": member}
                reply = self._process.ask(json.dumps(request), _LOAD_SECONDS)
            except LostError as lost:
                raise RotcheckError(f"cannot import {module.file}: it {lost}") from None
            if "error" in reply and module.scanned:
                advice = "; a scan does not allow that, so write an adapter (`rotcheck init js`)"
                reason = failure_of(reply) + advice * ("tried" in reply)
                error = _ImportError(f"cannot import {module.file}: it {reason}")
                error.code = reply.get("code")
                raise error

    def _bundled(self) -> Path:
        """All modules as one file of JavaScript. esbuild cannot run under the guards."""
        bundle = Path(self._folder.name) / "bundle.mjs"
        lines = (
            f"export * as m{i} from {json.dumps(str(m.file))};" for i, m in enumerate(self.modules)
        )
        esbuild = installed_compiler() / "node_modules" / "esbuild" / "bin" / "esbuild"
        options = ["--bundle", "--format=esm", "--platform=node", "--log-level=error"]
        options += [f"--banner:js={_BANNER}", f"--outfile={bundle}"]
        done = run([node(), str(esbuild), *options], bundle.parent, "\n".join(lines).encode())
        if done.returncode != 0:
            raise RotcheckError(f"cannot compile {self.modules[0].file}:\n{excerpt(done.stderr)}")
        return bundle


def failure_of(reply: dict[str, Any]) -> str:
    """Completes "It ..."."""
    if "tried" in reply:
        return f"tried to {reply['tried']}"
    return str(reply.get("lost") or reply.get("error") or reply.get("reason"))[:300]
