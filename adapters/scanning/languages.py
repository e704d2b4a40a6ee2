"""Chooses the scanner for a target, by the ending of its name."""

from importlib import import_module
from pathlib import Path

from rotcheck.adapters.scanning.model import Scanner, Target
from rotcheck.contract.errors import RotcheckError

# By the package that scans them.
_ENDINGS = {
    "python": (".py",),
    "cpp": (".h", ".hh", ".hpp", ".hxx", ".inl", ".c", ".cc", ".cpp", ".cxx"),
    "js": (".js", ".mjs", ".cjs", ".ts", ".tsx", ".mts", ".cts"),
    "rust": (".rs", ".toml"),
}
# The file that tells the language of a folder.
_MARKERS = {"__init__.py": "python", "Cargo.toml": "rust", "package.json": "js"}


def _by_ending(path: Path) -> str | None:
    return next((name for name, own in _ENDINGS.items() if path.suffix.lower() in own), None)


def _of_folder(folder: Path) -> str:
    for marker, language in _MARKERS.items():
        if (folder / marker).exists():
            return language
    if any(_by_ending(path) == "cpp" for path in folder.iterdir()):
        return "cpp"
    raise RotcheckError(
        f"the folder {folder} holds no headers and none of {', '.join(_MARKERS)}; "
        "name the files to scan"
    )


def _is_node_package(name: str) -> bool:
    here = Path.cwd()
    return any((folder / "node_modules" / name).exists() for folder in (here, *here.parents))


def language_of(name: str) -> str:
    path = Path(name)
    if path.is_dir():
        return _of_folder(path)
    if path.exists():
        # Some headers, such as Eigen/Geometry, have no ending.
        if language := _by_ending(path) if path.suffix else "cpp":
            return language
        endings = ", ".join(ending for own in _ENDINGS.values() for ending in own)
        raise RotcheckError(f"cannot scan {name}: its name ends in none of {endings}")
    if name and _is_node_package(name):
        return "js"
    if not _by_ending(path) and all(part.isidentifier() for part in name.split(".")):
        return "python"  # a module, such as mypackage.geometry
    raise RotcheckError(f"{name} does not exist")


def scanner_for(target: Target) -> Scanner:
    first, *others = target.names
    language = language_of(first)
    for other in others:
        if language_of(other) != language:
            raise RotcheckError(
                f"{first} and {other} are in different languages; scan them one after the other"
            )
    scanner: Scanner = import_module(f"rotcheck.adapters.scanning.{language}").scanner(target)
    return scanner
