"""The subject's source files, and what each of their lines does."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tree_sitter import Node

from rotcheck.adapters.tracing import conditions, syntax
from rotcheck.adapters.tracing.footprints import Routine, Site
from rotcheck.adapters.tracing.syntax import Tree, text_of

_MAX_FILE_BYTES = 2**24
_LONGEST_EXCERPT = 160
_MOST_NEIGHBOURS = 200
_HEADS = {"if", "elif", "while", "for", "case", "default", "switch", "match", "except", "catch"}
_FILLERS = {"else", "try", "finally", "break", "pass", "do"}
_OPERATORS = {sign + end for sign in ("+", "-", "*", "/", "**", "@") for end in ("", "=")}
# A `*` is an operator only in nodes of these types, and not in `float *p` or `f(*arguments)`.
_OPERATIONS = ("binary", "assignment", "ERROR")
_MATHS = re.compile(r"(a|arc)?(sin|cos|tan)[h2]?f?|(sqrt|hypot|exp|log|pow)f?|sin_cos|cross|einsum")


@dataclass(frozen=True)
class Work:
    """How much arithmetic a line holds. Arithmetic on indices is not counted."""

    operators: int
    calls: int
    # The calls of functions such as sin and sqrt.
    maths: int
    # The operators between two variables. Those in `-x` and `x * pi / 180` are not among them.
    mixing: int
    numbers: int
    # The numbers that have a minus sign.
    negatives: int


def _is_operator(token: Node) -> bool:
    parent = token.parent
    if token.type not in _OPERATORS or not parent:
        return False
    if "unary" in parent.type:
        return token.type == "-" and parent.children[-1].type not in syntax.NUMBERS
    if parent.type == "token_tree":
        # The arguments of a Rust macro are not parsed, and a star there may be a dereference.
        return bool(token.prev_sibling and token.prev_sibling.is_named)
    return any(word in parent.type for word in _OPERATIONS)


def _is_negative(number: Node) -> bool:
    signed = number.parent if number.parent and "unary" in number.parent.type else number
    return text_of(signed).startswith("-")


def _varies(operand: Node | None) -> bool:
    """Whether it holds a name other than pi."""
    names = (text_of(node) for node in syntax.walk(operand) if syntax.is_name(node))
    return bool(
        operand and any(names) and not re.fullmatch(r"(?i)(\w+\W+|m_)*pi", text_of(operand))
    )


def _work(nodes: list[Node]) -> Work:
    def among(types: set[str]) -> list[Node]:
        return [node for node in nodes if node.type in types and not syntax.is_index(node)]

    operators, calls = [*filter(_is_operator, among(_OPERATORS))], among(syntax.CALLS)
    return Work(
        operators=len(operators),
        calls=len(calls),
        maths=sum(bool(_MATHS.fullmatch(syntax.callee(call))) for call in calls),
        mixing=sum(_varies(o.prev_sibling) and _varies(o.next_sibling) for o in operators),
        numbers=len(among(syntax.NUMBERS)),
        negatives=sum(map(_is_negative, among(syntax.NUMBERS))),
    )


class _File:
    def __init__(self, path: Path) -> None:
        self.suffix, self.text = path.suffix, ""
        self.work: dict[int, Work] = {}
        with suppress(OSError):
            if path.is_file() and path.stat().st_size <= _MAX_FILE_BYTES:
                self.text = path.read_text(encoding="utf-8", errors="replace")
        self.lines = self.text.split("\n")

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.text, self.suffix)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_EXCERPT else f"{text[: _LONGEST_EXCERPT - 1]}…"


class Sources:
    """The subject's files, each read once. One that cannot be read has no lines."""

    def __init__(self) -> None:
        self._files: dict[str, _File] = {}

    def _file(self, name: str) -> _File:
        if name not in self._files:
            self._files[name] = _File(Path(name))
        return self._files[name]

    def tree(self, file: str) -> Tree:
        return self._file(file).tree

    def is_readable(self, file: str) -> bool:
        return bool(self._file(file).text)

    def excerpt(self, file: str, line: int, last: int = 0) -> str:
        lines = self._file(file).lines[line - 1 : last or line]
        return _shortened(" ".join(text.strip() for text in lines))

    def _words(self, file: str, line: int) -> list[Node]:
        tokens = self.tree(file).tokens(line)
        return [t for t in tokens if re.match(r"\w", text_of(t)) and text_of(t) not in _FILLERS]

    def is_blank(self, file: str, line: int) -> bool:
        """Whether the line has no more than a brace, an `else` or a comment."""
        return not self._words(file, line)

    def is_statement(self, routine: Routine, site: Site) -> bool:
        """Whether the site does something, unlike a brace, a comment or the test of an `if`."""
        file, (line, arm) = routine.file, site
        if arm:
            return bool(conditions.within(self.tree(file), line))
        return not (self.is_blank(file, line) or self.is_test(file, line))

    def is_test(self, file: str, line: int) -> bool:
        first = self._words(file, line)[:1]
        return any(word.type in _HEADS or conditions.in_condition(word) for word in first)

    def names(self, file: str, line: int) -> set[str]:
        """The names in a line: those of variables, functions and members alike."""
        return {text_of(token) for token in self.tree(file).tokens(line) if syntax.is_name(token)}

    def variables(self, file: str, line: int) -> set[str]:
        return {text_of(t) for t in self.tree(file).tokens(line) if syntax.is_variable(t)}

    def assigned(self, file: str, line: int) -> set[str]:
        """The variables that a line gives a value to, even if the assignment starts earlier."""
        nodes = self.tree(file).nodes(line)
        around = [parent for node in nodes[:1] for _, parent in syntax.outward(node)]
        return {text_of(name) for node in nodes + around for name in syntax.assigned_by(node)}

    def work(self, file: str, line: int) -> Work:
        known = self._file(file).work
        if line not in known:
            known[line] = _work(self.tree(file).nodes(line))
        return known[line]

    def arithmetic(self, file: str, line: int) -> int:
        work = self.work(file, line)
        return work.operators + work.maths

    def weight(self, file: str, line: int) -> int:
        """The number of operators, calls and minus signs in a line. Each could be a slip."""
        work = self.work(file, line)
        return work.operators + work.calls + work.negatives

    def constants(self, file: str, expressions: list[Node]) -> dict[str, str]:
        """The source text of each named constant that the expressions use, directly or not."""
        found: dict[str, str] = {}
        left = [(file, expression) for expression in expressions]
        for home, expression in left:
            for name in conditions.names_in(expression):
                if text_of(name) not in found and (defined := self._definition(home, name)):
                    value = text_of(defined[1]).partition("//")[0]
                    found[text_of(name)] = _shortened(" ".join(value.split()))
                    left.append(defined)
        return found

    def _definition(self, file: str, use: Node) -> tuple[str, Node] | None:
        """The file and the value of a name that is assigned only once.

        It is looked for in the functions around its use, then in that file, then in its folder.
        """
        name, function = text_of(use), conditions.function_around(use)
        found: list[tuple[str, Node]] = []
        while function and not found:
            if name in conditions.parameters(function):
                return None
            found = [(file, a) for a in conditions.assignments(self.tree(file), name, function)]
            function = function.parent and conditions.function_around(function.parent)
        found = found or self._outside_functions([file], name)
        # A short name in another file is more likely that file's own variable.
        if not found and len(name) > 2:
            path = Path(file)
            # A C file shares its constants through headers.
            ending = ".h" if path.suffix == ".c" else path.suffix
            others = sorted(path.parent.glob(f"*{ending}"))[:_MOST_NEIGHBOURS]
            found = self._outside_functions([*map(str, others)], name)
        if len(found) != 1:
            return None
        home, assignment = found[0]
        value = conditions.constant_value(self.tree(home), assignment)
        return (home, value) if value else None

    def _outside_functions(self, files: list[str], name: str) -> list[tuple[str, Node]]:
        return [
            (file, assignment)
            for file in files
            if name in self._file(file).text
            for assignment in conditions.assignments(self.tree(file), name, None)
        ]
