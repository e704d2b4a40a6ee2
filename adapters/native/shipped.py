"""The kits, bindings and starters that ship inside the package."""

from pathlib import Path

from rotcheck.contract.errors import unknown

_ROOT = Path(__file__).resolve().parent.parent
BINDINGS = _ROOT / "bindings"
STARTERS = _ROOT / "starters"
_KITS = ("cpp", "rust", "js")
# What tools leave behind when they run in those folders.
_LEFTOVERS = {"__pycache__", "target", "Cargo.lock"}


def kit_dir(language: str) -> Path:
    """The folder that holds the kit for "cpp", "rust" or "js"."""
    if language not in _KITS:
        raise unknown("kit", language, _KITS)
    return _ROOT / "kits" / language


def files_in(folder: Path, prefix: str = "") -> dict[str, str]:
    """The text of each file under `folder`, by `prefix` and its relative path."""
    return {
        prefix + path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(folder.rglob("*"))
        if path.is_file() and _LEFTOVERS.isdisjoint(path.relative_to(folder).parts)
    }


def js_kit() -> dict[str, str]:
    """The module that an adapter file imports from beside itself."""
    return {"rotcheck.mjs": (kit_dir("js") / "rotcheck.mjs").read_text(encoding="utf-8")}
