"""Starts JavaScript adapters, and installs bundled libraries into the cache."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rotcheck.adapters.launching.bundled import Library, Request
from rotcheck.adapters.launching.launch import Launch, not_held, without_absent
from rotcheck.adapters.native.building import (
    digest,
    excerpt,
    lay_out,
    locked,
    require_semver,
    run,
    tool,
)
from rotcheck.adapters.native.npm import INSTALL_NODE, Release
from rotcheck.adapters.native.shipped import js_kit, kit_dir
from rotcheck.adapters.native.typescript import installed_compiler, uses_typescript
from rotcheck.adapters.serving.library_subject import ABSENT
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import cache_dir, read_text

# Serves a binding, and marks each error that comes from calling something that is not there. The
# call must stand in the binding, and not be on a result: those are the library's own failures.
_PROBE = """\
const binding = new URL(%s + new URL(import.meta.url).search, import.meta.url).href;
const describe = Error.prototype.toString;
Error.prototype.toString = function () {
  const frames = String(this.stack).split("\\n").filter((line) => /^ +at /.test(line));
  const absent =
    this instanceof TypeError &&
    / is not a (function|constructor)/.test(this.message) &&
    frames[0]?.includes(binding) &&
    !frames.some((frame) => /\\bwrite \\(.*rotcheck\\.mjs/.test(frame));
  return absent ? %s + this.message : describe.call(this);
};
export default (await import(binding)).default;
"""


def js_command(source: Path) -> list[str]:
    """The command that serves the adapter which a JavaScript or TypeScript file exports."""
    if not source.is_file():
        raise RotcheckError(f"no such file: {source}")
    command = [tool("node", INSTALL_NODE), str(kit_dir("js") / "serve.mjs"), str(source.absolute())]
    if uses_typescript(source):
        command.append(f"--esbuild={installed_compiler()}")
    return command


def _link(package: Path, checkout: Path) -> None:
    """Windows lets anybody make a junction, but not a symbolic link. Node makes the right one."""
    package.parent.mkdir(parents=True, exist_ok=True)
    script = 'require("fs").symlinkSync(process.argv[1], process.argv[2], "junction")'
    done = run([tool("node", INSTALL_NODE), "-e", script, str(checkout), str(package.absolute())])
    if done.returncode != 0:
        raise UnavailableError(
            f"cannot link {package} to {checkout}:\n{excerpt(done.stderr)}\n"
            "Both must be on a local disk that allows links; ROTCHECK_CACHE moves the first."
        )


@dataclass(frozen=True)
class NpmPackage(Library):
    """A bundled binding to the npm package that its file is named after."""

    source: Path
    version: str

    def missing(self, include_dirs: Sequence[Path]) -> str | None:
        try:
            tool("node", INSTALL_NODE)
            if Release(self.source.stem, self.version).installed or self._checkout(include_dirs):
                return None
            tool("npm", INSTALL_NODE)
        except UnavailableError as error:
            return str(error)
        return f"not installed yet; `rotcheck check {self.source.stem}` downloads and installs it"

    def prepare(self, request: Request) -> Launch:
        name, given = self.source.stem, request.include_dirs
        if request.version:
            require_semver(name, request.version, self.version)
        tool("node", INSTALL_NODE)  # before any download
        release = Release(name, request.version or self.version)
        checkout = None if request.version else self._checkout(given)
        folder = cache_dir() / "js" / f"{name}-{digest(checkout)}" if checkout else release.folder
        package = folder / "node_modules" / name
        if not checkout:
            release.install()
        with locked(folder):
            if checkout and not package.exists():
                _link(package, checkout)
            own = {
                self.source.name: self.source.read_text(encoding="utf-8"),
                "probe.mjs": _PROBE % (json.dumps(f"./{self.source.name}"), json.dumps(ABSENT)),
            }
            lay_out(folder, own | js_kit())

        def serving(file: str) -> tuple[str, ...]:
            return (*js_command(folder / file), request.precision)

        notes: tuple[str, ...] = ()
        if checkout:
            notes = (f"{name} is loaded as its package.json says, so build it after an edit",)
        elif not request.version:
            notes = not_held(name, given)
        launch = Launch(serving(self.source.name), notes=notes, origin=str(checkout or package))
        if not checkout and release.version == self.version:
            return launch  # the binding is written for this release, so it may lack nothing
        return without_absent(
            launch,
            serving("probe.mjs"),
            f"{name} in {checkout}" if checkout else f"{name} {release.version}",
        )

    def _checkout(self, include_dirs: Sequence[Path]) -> Path | None:
        """The first folder that is this package, or has it installed."""
        for given in include_dirs:
            for folder in (given, given / "node_modules" / self.source.stem):
                with suppress(RotcheckError, ValueError, AttributeError, RecursionError):
                    manifest = json.loads(read_text(folder / "package.json", 2**20))
                    if manifest.get("name") == self.source.stem:
                        return folder.resolve()
        return None
