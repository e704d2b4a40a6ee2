"""Mechanical faults in scalar code, each with the lines that it lies in, written to real files."""

import ast
import importlib.util
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from zoo.mutants import variants
from zoo.sound import adapter_of, function_name, textbook


@dataclass(frozen=True)
class Edit:
    # "branch": in an arm of an if. "test": in its condition. "common": in code that always runs.
    kind: str
    function: str
    line: int
    # The lines that it is right to name: its arm, the arms of its test, or its own statement.
    guilty: frozenset[int]
    # Of the whole module.
    source: str

    def __str__(self) -> str:
        return f"{self.function}: {self.source.splitlines()[self.line - 1].strip()}"


def loaded(source: str, folder: Path) -> ModuleType:
    """A module with a file of its own."""
    path = folder / f"subject{len(list(folder.glob('*.py')))}.py"
    path.write_text(source, encoding="utf-8")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def subject_of(edit: Edit, precision: str, folder: Path) -> Adapter:
    return adapter_of(loaded(edit.source, folder), precision)


def operations_of(edit: Edit) -> list[str]:
    """Its function's own, or for a helper those that call it."""
    callers = [edit.function] if edit.function in OPERATIONS else []
    for node in [] if callers else ast.parse(edit.source).body:
        if isinstance(node, ast.FunctionDef) and f"{edit.function}(" in ast.unparse(node):
            callers.append(node.name)
    return [name for name in OPERATIONS if function_name(name) in callers]


def _lines(*nodes: ast.stmt | ast.expr) -> frozenset[int]:
    return frozenset(n for node in nodes for n in range(node.lineno, (node.end_lineno or 0) + 1))


def _pieces(
    body: list[ast.stmt], arm: frozenset[int]
) -> Iterator[tuple[ast.AST, str, frozenset[int]]]:
    """Every node under `body`, with its kind and its guilty lines."""
    for index, statement in enumerate(body):
        if isinstance(statement, ast.If):
            rest = body[index + 1 :] if isinstance(statement.body[-1], ast.Return) else []
            yield from ((n, "test", _lines(statement, *rest)) for n in ast.walk(statement.test))
            # What follows an early return is the other arm.
            for block in filter(None, (statement.body, statement.orelse, rest)):
                yield from _pieces(block, _lines(*block))
            if rest:
                return
            continue
        kinds = {}
        for fork in (node for node in ast.walk(statement) if isinstance(node, ast.IfExp)):
            kinds |= dict.fromkeys(ast.walk(fork), "branch")
            kinds |= dict.fromkeys(ast.walk(fork.test), "test")
        for node in ast.walk(statement):
            kind = kinds.get(node, "branch" if arm else "common")
            yield node, kind, arm or _lines(statement)


@cache
def edits(module: ModuleType = textbook) -> list[Edit]:
    """Every mutant of each function that has a branch."""
    source, found = inspect.getsource(module), []
    for function in ast.parse(source).body:
        nodes = list(ast.walk(function))
        if not any(isinstance(node, ast.If | ast.IfExp) for node in nodes):
            continue
        assert isinstance(function, ast.FunctionDef)
        known = {node.id for node in nodes if isinstance(node, ast.Name)}
        for node, kind, guilty in _pieces(function.body, frozenset()):
            for variant in variants(node, known):
                assert isinstance(node, ast.expr)
                lines = source.split("\n")
                old = lines[node.lineno - 1]
                new = (
                    f"{old[: node.col_offset]}({ast.unparse(variant)}){old[node.end_col_offset :]}"
                )
                lines[node.lineno - 1] = new
                if node.lineno == node.end_lineno:
                    found.append(Edit(kind, function.name, node.lineno, guilty, "\n".join(lines)))
    return found
