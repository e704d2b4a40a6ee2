"""Mechanical mutants of sound/plain.py: one operator, constant, comparison or name at a time."""

import ast
import copy
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import ModuleType

from rotcheck.adapters.adapter import Adapter
from rotcheck.contract.operations import OPERATIONS
from zoo.sound import adapter_of, function_name, plain

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Div,),
    ast.Div: (ast.Mult,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
}
# A name becomes the next of its group that the function knows.
_GROUPS = [
    group.split()
    for group in (
        *("w x y z", "aw ax ay az", "bw bx by bz", "xx xy xz yx yy yz zx zy zz"),
        *("cr cp cy sr sp sy", "a b c d", "i j", "u v", "q0 q1", "start end", "low high"),
        *("plus minus", "first third", "roll yaw", "by_w by_x by_y by_z", "left right"),
    )
]
_FUNCTIONS = {"sin": "cos", "cos": "sin", "arcsin": "arccos", "arccos": "arcsin"}
# Calls that keep the shape of their argument, and so can be forgotten.
_DROPPED = ("_unit", "_wrapped", "conjugate", "np.abs", "np.sqrt", "np.sign")


@dataclass(frozen=True)
class Mutant:
    function: str
    line: str
    # Of the whole function.
    source: str

    def __str__(self) -> str:
        return f"{self.function}: {self.line}"

    @property
    def operations(self) -> list[str]:
        """Those that run the changed line, the function's own first."""
        names = [name for name in OPERATIONS if self.function in _reach(function_name(name))]
        return sorted(names, key=lambda name: function_name(name) != self.function)

    def subject(self, precision: str) -> Adapter:
        module = ModuleType("mutant")
        exec(_compiled(), vars(module))
        exec(self.source, vars(module))
        return adapter_of(module, precision)


@cache
def _compiled() -> object:
    return compile(inspect.getsource(plain), "mutant", "exec")


@cache
def _definitions() -> dict[str, ast.FunctionDef]:
    body = ast.parse(inspect.getsource(plain)).body
    return {node.name: node for node in body if isinstance(node, ast.FunctionDef)}


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


@cache
def _reach(function: str) -> set[str]:
    # What plain.py only imports is not mutated.
    called = _names(_definitions().get(function, ast.Pass())) & _definitions().keys()
    return {function}.union(*map(_reach, called))


def variants(node: ast.AST, known: set[str]) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(left, op, right):
            yield from (ast.BinOp(left, new(), right) for new in _OPERATORS.get(type(op), ()))
        case ast.Compare(left, [op], rest):
            yield from (ast.Compare(left, [new()], rest) for new in _OPERATORS.get(type(op), ()))
        case ast.UnaryOp(ast.USub(), operand):
            yield operand
        case ast.Constant(int(value)) if not isinstance(value, bool):
            yield ast.Constant(value + 1)
        case ast.Constant(float(value)):
            # A cut-off just under 1 is moved by its distance from 1.
            near_one = 0.9 < value < 1
            moved = (1 - (1 - value) * k if near_one else value * k for k in (100, 0.01))
            yield from map(ast.Constant, moved if value else [1.0])
        case ast.Name(name, ast.Load()):
            for group in ([n for n in names if n in known] for names in _GROUPS):
                if name in group and len(group) > 1:
                    yield ast.Name(group[(group.index(name) + 1) % len(group)])
        case ast.Attribute(owner, name) if name in _FUNCTIONS:
            yield ast.Attribute(owner, _FUNCTIONS[name])
        case ast.Call(function, [argument]) if ast.unparse(function) in _DROPPED:
            yield argument
        case ast.Call(function, [a, b]) if ast.unparse(function) in ("multiply", "np.cross"):
            yield ast.Call(function, [b, a], [])


def _mutants_of(definition: ast.FunctionDef) -> Iterator[Mutant]:
    before, known = ast.unparse(definition).splitlines(), _names(definition)
    # A guard that raises concerns invalid input, which fails nobody.
    body = [s for s in definition.body if not any(isinstance(n, ast.Raise) for n in ast.walk(s))]
    for node in (node for statement in body for node in ast.walk(statement)):
        for variant in variants(node, known):
            source = ast.unparse(copy.deepcopy(definition, {id(node): variant}))
            (line,) = set(source.splitlines()) - set(before)
            yield Mutant(definition.name, line.strip(), source)


@cache
def mutants() -> list[Mutant]:
    return [mutant for definition in _definitions().values() for mutant in _mutants_of(definition)]
