"""Imports modules, and describes their public functions and classes without calling any."""

from __future__ import annotations

import enum
import importlib
import inspect
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from rotcheck.adapters.scanning.python.child.classes import sort_of

OPERATORS = {
    "__mul__": "*",
    "__matmul__": "@",
    "__imul__": "*=",
    "__imatmul__": "@=",
    "__pow__": "**",
    "__invert__": "~",
    "__abs__": "abs",
}
# Importing a module runs it. So of a package's modules only those that define such things load.
_DEFINES_ROTATIONS = re.compile(
    r"(?im)^(def|class) +\w*(quat|euler|slerp|rotvec|axis_?angle|rotation|rot_?mat|dcm|so3|se3)"
)
_NO_LIBRARY = re.compile(
    r"_.*|tests?|test_.*|.*_test|conftest|setup|examples?|demos?|scripts?|docs?"
)
_NUMBERS = re.compile(r"(?i)float|array|tensor|sequence|list|tuple|iterable|any|real|number|scalar")
_NO_NUMBERS = re.compile(r"(?i)callable|dict|mapping|path|bytes|socket|file")


def _is_within(module: object, package: str) -> bool:
    return f"{module}.".startswith(f"{package}.")


def _is_public(module: str, package: str) -> bool:
    inner = module[len(package) :].split(".")[1:]
    return _is_within(module, package) and not any(map(_NO_LIBRARY.fullmatch, inner))


def _submodules(package: ModuleType) -> Iterator[str]:
    for folder in getattr(package, "__path__", ()):
        for file in sorted(Path(folder).rglob("*.py")):
            parts = file.relative_to(folder).with_suffix("").parts
            # What a private module defines, the package around it offers.
            parts = parts[:-1] if parts[-1].startswith("_") else parts
            name = ".".join((package.__name__, *parts))
            is_library = all(map(str.isidentifier, parts)) and _is_public(name, package.__name__)
            if is_library and _DEFINES_ROTATIONS.search(file.read_text(errors="replace")):
                yield name


def _framework(thing: Any) -> str:
    """Which kind of array the module of a function or a class works with."""
    home = sys.modules.get(getattr(thing, "__module__", None) or "")
    homes = set()
    for value in vars(home).values() if home else ():
        if inspect.ismodule(value):
            homes.add(value.__name__.partition(".")[0])
        elif inspect.isclass(value) or inspect.isroutine(value):
            homes.add(str(getattr(value, "__module__", "")).partition(".")[0])
    is_compiled = not str(getattr(home, "__file__", "")).endswith(".py")
    return next((n for n in ("torch", "jax", "numpy") if n in homes), "numpy" * is_compiled)


def _type_text(annotation: Any) -> str:
    if annotation is inspect.Parameter.empty:
        return ""
    text = annotation.__name__ if type(annotation) is type else str(annotation)
    return re.sub(r"\b\w+\.(?=[A-Za-z_])", "", text)[:200]


def _parameter(own: inspect.Parameter) -> dict[str, Any]:
    text, default = _type_text(own.annotation), own.default
    values = [a or b for a, b in re.findall(r"""'([^']*)'|"([^"]*)\"""", text)] * (
        "Literal" in text
    )
    choices = own.annotation if isinstance(own.annotation, enum.EnumMeta) else type(default)
    members = [each.name for each in choices] if isinstance(choices, enum.EnumMeta) else []
    holds = "unknown"
    if values or members or text == "bool":
        holds = "option"
    elif re.search(r"\bstr\b", text) and not _NUMBERS.search(text):
        holds = "text"
    elif _NO_NUMBERS.search(text) and not _NUMBERS.search(text):
        holds = "other"
    elif text == "int":
        holds = "option"
    return {
        "name": own.name,
        "type": text,
        "holds": holds,
        "size": 1 if text == "float" else None,
        "optional": default is not own.empty,
        "default": default if type(default) in (bool, int, float, str) else None,
        "values": [False, True] if text == "bool" else values,
        "enum": [choices.__module__, choices.__qualname__, members] if members else None,
        "keyword": own.kind is own.KEYWORD_ONLY,
    }


def _parameters(function: Any) -> tuple[list[dict[str, Any]], str]:
    """Its parameters and the type that it returns. Compiled code may not tell either."""
    rest = inspect.Parameter("args", inspect.Parameter.VAR_POSITIONAL)
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        signature = inspect.Signature([rest])
    found: list[dict[str, Any]] = []
    for own in signature.parameters.values():
        if own.kind is own.VAR_POSITIONAL:
            names = (f"argument{place}" for place in range(max(3 - len(found), 2)))
            found += [
                _parameter(inspect.Parameter(n, own.POSITIONAL_ONLY, default=None)) for n in names
            ]
        elif own.kind is not own.VAR_KEYWORD:
            found.append(_parameter(own))
    return found, _type_text(signature.return_annotation)


def _entry(kind: str, path: str, function: Any, called: Any = None) -> dict[str, Any]:
    """`called` has the signature, if that is not `function`'s own."""
    parameters, returns = _parameters(called or function)
    code = None
    with suppress(ValueError):
        code = getattr(inspect.unwrap(function), "__code__", None)
    doc = getattr(function, "__doc__", "")
    return {
        "kind": kind,
        "path": path,
        "parameters": parameters,
        "returns": returns,
        "doc": inspect.cleandoc(doc)[:4000] if isinstance(doc, str) else "",
        "file": code.co_filename if code else "",
        "line": code.co_firstlineno if code else 0,
        "framework": _framework(function),
    }


def _member(cls: type, name: str, raw: Any) -> dict[str, Any] | None:
    path = f"{cls.__name__}.{name}"
    if isinstance(raw, (staticmethod, classmethod)):
        return _entry("function", path, raw.__func__, getattr(cls, name))
    getter = getattr(raw, "fget", None) or getattr(raw, "func", None)
    if getter or inspect.isgetsetdescriptor(raw):
        return {**_entry("property", path, getter or raw), "parameters": []}
    if not callable(raw) or inspect.isclass(raw):
        return None
    if inspect.isbuiltin(raw):
        return _entry("function", path, raw)
    entry = _entry("operator" if name in OPERATORS else "method", path, raw)
    first = [each["name"] for each in entry["parameters"][:1]]
    if name not in OPERATORS and first not in (["self"], ["argument0"]):
        # A decorator such as jax.jit can leave a class method as a plain function.
        return {**entry, "kind": "function"}
    # The scan adds the object itself. An operator takes nothing optional, such as a modulus.
    own = entry["parameters"][1:]
    entry["parameters"] = own[:1] if name in OPERATORS else own
    return entry


def _by_keyword(cls: Any) -> Iterator[dict[str, Any]]:
    """The uses of a constructor that looks for keywords such as matrix= among its **kwargs."""
    code = getattr(cls.__init__, "__code__", None)
    if code and code.co_flags & inspect.CO_VARKEYWORDS:
        for names in (("matrix",), ("axis", "angle"), ("axis", "degrees")):
            if all(name in code.co_consts for name in names):
                own = [
                    _parameter(inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY)) for n in names
                ]
                entry = _entry("constructor", cls.__name__, cls.__init__, cls)
                yield {**entry, "parameters": own, "suffix": f"({'+'.join(names)})"}


def _members(cls: type, package: str) -> Iterator[dict[str, Any]]:
    if sort_of(cls.__name__):
        yield {**_entry("constructor", cls.__name__, cls.__init__, cls), "returns": cls.__name__}  # type: ignore[misc]
        yield from _by_keyword(cls)
    seen: dict[str, Any] = {}
    for base in cls.__mro__:
        # What a class of values inherits from another one is checked there.
        is_own = base is cls or (
            _is_within(base.__module__, package) and not sort_of(base.__name__)
        )
        for name, raw in vars(base).items():
            is_public = name in OPERATORS or not name.startswith("_")
            is_new = name not in seen and not any(raw is other for other in seen.values())
            if is_own and is_public and is_new and (entry := _member(cls, name, raw)):
                yield entry
            seen.setdefault(name, raw)


def _public(module: ModuleType, package: str) -> Iterator[tuple[str, Any]]:
    names = getattr(module, "__all__", None)
    for name, value in list(vars(module).items()):
        home = getattr(value, "__module__", None) if callable(value) else False
        is_compiled = inspect.isbuiltin(value) or inspect.isclass(value)
        # A compiled module may call itself by a shorter name.
        is_own = _is_within(home, package) or (is_compiled and home == package.rpartition(".")[2])
        is_listed = name in names if names else not name.startswith("_") and is_own
        if is_listed and home is not False and name.isidentifier():
            yield name, value


def _described(module: ModuleType, package: str, seen: dict[int, Any]) -> Iterator[dict[str, Any]]:
    for name, value in _public(module, package):
        # A neighbour that imports a function is not where its user looks for it.
        home = str(getattr(value, "__module__", ""))
        is_borrowed = home != module.__name__ and _is_public(home, package)
        if id(value) in seen or (is_borrowed and not hasattr(module, "__path__")):
            continue
        seen[id(value)] = value
        entries = (
            _members(value, package)
            if inspect.isclass(value)
            else [_entry("function", name, value)]
        )
        for entry in entries:
            path = ".".join([name, *entry["path"].split(".")[1:]])
            own = {"module": module.__name__, "path": path, "in_class": inspect.isclass(value)}
            framework = entry["framework"] or (_framework(value) if own["in_class"] else "")
            yield {**entry, **own, "framework": framework}


def _value_classes(modules: list[ModuleType]) -> list[dict[str, str]]:
    """The quaternion, vector and matrix classes that these modules define or import."""
    found: dict[int, dict[str, str]] = {}
    for module in modules:
        for name, value in list(vars(module).items()):
            if inspect.isclass(value) and sort_of(name) and not inspect.isabstract(value):
                place = {"module": module.__name__, "name": name, "framework": _framework(value)}
                found.setdefault(id(value), place)
    return list(found.values())


def listed(names: list[str]) -> dict[str, Any]:
    modules, problems = [], {}
    entries: list[dict[str, Any]] = []
    seen: dict[int, Any] = {}
    for name in names:
        top = importlib.import_module(name)
        for inner in dict.fromkeys(_submodules(top)):
            try:
                importlib.import_module(inner)
            except (Exception, SystemExit) as error:
                problems[inner] = f"{type(error).__name__}: {error}"
        own = [m for n, m in sorted(sys.modules.items()) if m and _is_public(n, name)]
        for module in dict.fromkeys([top, *own]):
            entries += _described(module, name, seen)
            modules.append(module)
    files = {
        name: os.path.abspath(getattr(sys.modules[name], "__file__", None) or "") for name in names
    }
    jax = sys.modules.get("jax")
    return {
        "functions": entries,
        "classes": _value_classes(modules),
        "problems": problems,
        "files": files,
        "jax_is_wide": bool(jax and jax.config.jax_enable_x64),
    }
