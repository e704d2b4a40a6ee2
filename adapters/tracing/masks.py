"""Reads boolean masks in NumPy and PyTorch code as branches. It runs wherever the subject does.

`out[mask] = x` does nothing where the mask is false, and `where(mask, a, b)` uses only one of its
arms. Such code is idle for a case, and so is a line whose result only idle code uses.
"""

from __future__ import annotations

import ast
import linecache
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

import numpy as np

# The arms of `where` are numbered from here, clear of those of `a if b else c`.
_FIRST_ARM = 1000
_SIMPLE = (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Return, ast.Expr)
_RESHAPING = {"unsqueeze", "squeeze", "expand", "expand_as", "reshape", "view", "flatten"}
# A mask is worked out a second time, so it may call only what is known to change nothing.
_HARMLESS = _RESHAPING | {
    *("abs", "fabs", "absolute", "isclose", "isnan", "isfinite", "any", "all", "sum", "norm"),
    *("logical_not", "logical_and", "logical_or", "sin", "cos", "sqrt", "finfo", "signbit"),
}


@lru_cache(maxsize=64)
def parsed(text: str) -> ast.AST:
    try:
        return ast.parse(text)
    except (SyntaxError, ValueError):
        return ast.parse("")


def _function_of(code: CodeType) -> ast.FunctionDef | None:
    for node in ast.walk(parsed("".join(linecache.getlines(code.co_filename)))):
        if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
            first = min([node.lineno, *(part.lineno for part in node.decorator_list)])
            if first <= code.co_firstlineno <= node.lineno:
                return node
    return None


def _called(call: ast.Call) -> str:
    return str(getattr(call.func, "attr", getattr(call.func, "id", "")))


def _indices(subscript: ast.Subscript) -> list[ast.expr]:
    index: Any = subscript.slice
    # Python 3.8 wraps each of them.
    parts = getattr(index, "dims", [index])
    parts = [part.value if type(part).__name__ == "Index" else part for part in parts]
    parts = [one for part in parts for one in getattr(part, "elts", [part])]
    return [part for part in parts if not isinstance(part, (ast.Slice, ast.Constant))]


def _targets(statement: ast.stmt) -> set[str]:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _core(mask: ast.expr) -> ast.expr:
    """The mask without the operations that only invert or reshape it."""
    if isinstance(mask, ast.UnaryOp):
        return _core(mask.operand)
    if isinstance(mask, (ast.Subscript, ast.Attribute)):
        return _core(mask.value)
    if isinstance(mask, ast.Call) and _called(mask) == "logical_not" and mask.args:
        return _core(mask.args[0])
    if isinstance(mask, ast.Call) and _called(mask) in _RESHAPING:
        return _core(mask.func)
    return mask


class _Mask:
    def __init__(self, expression: ast.expr, lines: list[int]) -> None:
        # The lines that may work it out, last first.
        self.lines = lines
        self._code: CodeType | None = compile(ast.Expression(expression), "<mask>", "eval")

    def holds(self, frame: FrameType, wanted: bool) -> bool | None:
        """Whether some element is as wanted. None if it turns out to be no mask."""
        if self._code is None:
            return None
        try:
            with np.errstate(all="ignore"):
                value = eval(self._code, frame.f_globals, frame.f_locals)
            if str(getattr(value, "dtype", "")) in ("bool", "torch.bool"):
                return bool((value if wanted else ~value).any())
        except Exception:
            # Such as JAX's abstract arrays, which have no values.
            pass
        self._code = None
        return None


class _Piece:
    """A statement, or an arm of `where`."""

    def __init__(self, node: ast.stmt | ast.expr, arm: int, outer: _Piece | None) -> None:
        self.node, self.arm, self.outer = node, arm, outer
        self.lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
        self.masks: list[_Mask] = []
        self.wanted = True
        # The pieces that use its result. None stands for a use that is never idle.
        self.users: list[_Piece | None] = []
        # Since the last report: by the line of each mask, whether it let anything through.
        self.through: dict[int, bool] = {}
        self.idle = False
        self.guard = 0

    def settle(self) -> None:
        """Work out whether it was idle. Its users and the piece around it must be settled first."""
        shut = bool(self.through) and not any(self.through.values())
        unused = bool(self.users) and all(user and user.idle for user in self.users)
        self.idle = shut or unused or bool(self.outer and self.outer.idle)
        guards = [line for line, passed in self.through.items() if passed]
        guards += [user.guard for user in self.users if user and not user.idle]
        self.guard, self.through = next(filter(None, guards), 0), {}


class Masks:
    """The masks of one function."""

    def __init__(self, code: CodeType) -> None:
        function = _function_of(code)
        nodes = list(ast.walk(function)) if function else []
        statements = [node for node in nodes if isinstance(node, _SIMPLE)]
        self._statements = sorted(statements, key=lambda node: (node.lineno, node.col_offset))
        # In the order in which they can be settled.
        self._pieces: list[_Piece] = []
        self._owners: dict[ast.AST, _Piece] = {}
        # By line, the pieces whose masks are to be looked at when it runs.
        self.watched: dict[int, list[_Piece]] = {}
        reads = [n for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)]
        # In a function with one of these, a result can be used in an earlier line.
        unordered = (ast.For, ast.While, ast.FunctionDef, ast.Lambda, ast.Global, ast.Nonlocal)
        in_order = not any(isinstance(node, unordered) for node in nodes[1:])
        for statement in reversed(self._statements):
            piece = self._add(statement, 0, None, statement)
            if in_order and isinstance(statement, ast.Assign):
                names, end = _targets(statement), piece.lines[-1]
                piece.users = [
                    self._owners.get(n) for n in reads if n.id in names and n.lineno > end
                ]

    def _add(
        self, node: ast.stmt | ast.expr, arm: int, outer: _Piece | None, statement: ast.stmt
    ) -> _Piece:
        piece = _Piece(node, arm, outer)
        self._pieces.append(piece)
        left: list[ast.AST] = [node]
        for part in left:
            self._owners[part] = piece
            if isinstance(part, ast.Call) and _called(part) == "where" and len(part.args) == 3:
                left.append(part.args[0])
                for value, wanted in ((part.args[1], True), (part.args[2], False)):
                    inner = self._add(value, _FIRST_ARM + len(self._pieces), piece, statement)
                    inner.wanted = wanted
                    self._watch(inner, part.args[0], statement)
                continue
            if isinstance(part, ast.Subscript) and isinstance(node, (ast.Assign, ast.AugAssign)):
                for index in _indices(part):
                    self._watch(piece, index, statement)
                # The line that works out the mask matters most where the mask is false.
                left.append(part.value)
                continue
            left += ast.iter_child_nodes(part)
        return piece

    def _watch(self, piece: _Piece, mask: ast.expr, statement: ast.stmt) -> None:
        calls = {_called(node) for node in ast.walk(mask) if isinstance(node, ast.Call)}
        barred = (ast.NamedExpr, ast.Starred, ast.Yield, ast.YieldFrom, ast.Await)
        if calls - _HARMLESS or any(isinstance(node, barred) for node in ast.walk(mask)):
            return
        if lines := self._worked_out(mask, statement):
            piece.masks.append(_Mask(mask, lines))
            for at in range(statement.lineno, (statement.end_lineno or 0) + 1):
                if piece not in self.watched.setdefault(at, []):
                    self.watched[at].append(piece)

    def _worked_out(self, mask: ast.expr, user: ast.stmt) -> list[int]:
        """The lines that compute a mask. There are none if it is a parameter of the function."""
        core = _core(mask)
        if not isinstance(core, ast.Name):
            return [core.lineno]
        found = []
        for earlier in reversed(self._statements):
            if earlier.lineno < user.lineno and core.id in _targets(earlier):
                value = getattr(earlier, "value", None)
                if value and isinstance(_core(value), ast.Name):
                    found += self._worked_out(value, earlier)
                else:
                    found.append(earlier.lineno)
        return list(dict.fromkeys(found))

    def look(self, frame: FrameType, ran: set[int]) -> None:
        """Evaluate the masks of a line that is about to run. `ran` has the lines run so far."""
        for piece in self.watched[frame.f_lineno]:
            for mask in piece.masks:
                if (held := mask.holds(frame, piece.wanted)) is not None:
                    line = next((n for n in mask.lines if n in ran), mask.lines[0])
                    piece.through[line] = held or piece.through.get(line, False)

    def take(self) -> tuple[set[int], list[tuple[int, int, int, int]]]:
        """The lines that were idle, and what a mask let through, as Footprint.masked has it."""
        if not any(piece.through for piece in self._pieces):
            return set(), []
        for piece in self._pieces:
            piece.settle()
        idle = {n for piece in self._pieces if piece.idle and not piece.arm for n in piece.lines}
        return idle, [row for piece in self._pieces if not piece.idle for row in _rows(piece)]


def _rows(piece: _Piece) -> Iterator[tuple[int, int, int, int]]:
    if piece.guard:
        weight = sum(
            isinstance(n, (ast.BinOp, ast.UnaryOp, ast.Call)) for n in ast.walk(piece.node)
        )
        for line in piece.lines[:1] if piece.arm else piece.lines:
            yield line, piece.arm, piece.guard, weight
