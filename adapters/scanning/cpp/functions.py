"""Turns declarations into calls that the compiler accepts, and describes them as candidates."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, product
from pathlib import Path
from typing import Literal

from clang.cindex import Cursor, Type

from rotcheck.adapters.scanning.cpp.blocks import (
    Block,
    Blocks,
    bare_name,
    is_std,
    spelling_of,
    type_kind,
)
from rotcheck.adapters.scanning.cpp.declarations import Declaration, file_of, qualified, scopes
from rotcheck.adapters.scanning.cpp.guessing import (
    INTEGERS,
    Guess,
    Guesser,
    default_of,
    enumerators,
    pointee,
    takes_anything,
)
from rotcheck.adapters.scanning.cpp.parsing import Parser, descendants, kind_of, template_of
from rotcheck.adapters.scanning.model import Candidate, Parameter, Setting, Symbol

_MAX_TRIALS = 48
# The first word of a name, and the first words that say something about the function.
_PREFIX = re.compile(r"[A-Za-z][a-z\d]*_|[A-Z\d]+_|[A-Za-z][a-z\d]*(?=[A-Z])|[A-Z]+(?=[A-Z][a-z])")
_MEANINGFUL = re.compile(
    r".*(quat|rot|euler|rpy|mat|dcm|vec|ang|axis|pose|trans|s[oe]3)|(q|get|set|to|from)_?$", re.I
)
_AXES = [axes for axes in product(range(3), repeat=3) if axes[0] != axes[1] != axes[2]]


@dataclass(frozen=True)
class Slot:
    """How one parameter of a candidate is passed."""

    guess: Guess
    # None for an option, a text, or a pointer to an unknown count of numbers.
    block: Block | None = None
    # For an option: its C++ type, and the integers that stand for each value that has a name.
    option: str = ""
    codes: Mapping[Setting, tuple[int, ...]] = field(default_factory=dict)

    @property
    def is_text(self) -> bool:
        return self.guess.spelling == "const char*"


@dataclass(frozen=True)
class Callee:
    """How a call is written."""

    form: Literal["function", "method", "operator"]
    # "slerp", "*", or for a static member "Identity". Empty for a constructor.
    name: str
    # The class of a constructor or of a static member.
    scope: str = ""
    # What tells it from the other instances of its template, as in "<XYZ>" or " mat3".
    mark: str = ""

    def text(self, arguments: Sequence[str], names: Mapping[str, str] | None = None) -> str:
        """`names` are shorter names for classes."""
        if self.form == "operator":
            return f" {self.name} ".join(arguments) if arguments[1:] else self.name + arguments[0]
        if self.form == "method":
            return f"{arguments[0]}.{self.name}({', '.join(arguments[1:])})"
        scope = (names or {}).get(self.scope, self.scope)
        return f"{'::'.join(filter(None, (scope, self.name)))}({', '.join(arguments)})"


@dataclass(frozen=True)
class Function:
    candidate: Candidate
    callee: Callee
    # For its parameters, up to the first one with a default that a scan cannot supply.
    slots: tuple[Slot, ...] = ()
    # What it returns: one value, or those of a pair or tuple.
    results: tuple[Block, ...] = ()
    result_names: tuple[str, ...] = ()
    returns: Literal["value", "reference", "tuple", "bool", "int", "nothing"] = "nothing"
    # Whether it is one of several guesses at a template that accepts anything, such as
    # MatrixBase<Derived>. Some of those are likely not to compile.
    is_doubtful: bool = False


@dataclass(frozen=True)
class _Trial:
    declaration: Declaration
    callee: Callee
    # The object of a method comes first.
    guesses: tuple[Guess, ...]
    receiver: str

    def question(self) -> str:
        aliases, parameters, arguments = [], [], []
        for i, guess in enumerate(self.guesses):
            aliases.append(f"using t{i} = {guess.spelling};")
            parameters.append(f"t{i}& a{i}")
            arguments.append(f"a{i}" if guess.passed == "itself" else f"&a{i}")
        call = self.callee.text(arguments)
        return f"{' '.join(aliases)} auto answer({', '.join(parameters)}) -> decltype({call});"


def functions_of(
    declarations: Sequence[Declaration], parser: Parser, blocks: Blocks, guesser: Guesser
) -> list[Function]:
    """One for each way of instantiating each declaration, or else one that says why not."""
    trials = [list(islice(_trials(each, guesser), _MAX_TRIALS)) for each in declarations]
    answers = iter(parser.ask([trial.question() for own in trials for trial in own]))
    accepted = [
        [(trial, answer) for trial in own if _calls(answer := next(answers), trial.declaration)]
        for own in trials
    ]
    blocks.learn(
        spelling_of(type_)
        for own in accepted
        for _, answer in own
        for type_ in (*_argument_types(answer), *_result_types(answer))
        if type_kind(type_) in ("RECORD", "CONSTANTARRAY", "VECTOR")
    )
    # A const method is not worth a line of its own where its twin is chosen.
    reached = {_signature(own[0][0].declaration) for own in accepted if own}
    functions: list[Function] = []
    for declaration, own in zip(declarations, accepted, strict=True):
        found = [_function(trial, answer, blocks, guesser.aliases) for trial, answer in own]
        usable = [function for function in found if not function.candidate.problem]
        if (usable[1:] or declaration.sign) and takes_anything(declaration):
            usable = [replace(function, is_doubtful=True) for function in usable]
        if own or _signature(declaration) not in reached:
            functions += usable or found[:1] or [_uncallable(declaration, guesser)]
    prefix = _library_prefix([declaration.name for declaration in declarations])
    return [
        replace(
            function,
            candidate=replace(
                function.candidate,
                key=str(number),
                name=function.candidate.name.removeprefix(prefix),
            ),
        )
        for number, function in enumerate(functions)
    ]


def _library_prefix(names: Sequence[str]) -> str:
    """What stands for a namespace in C, such as "glm_". It would hide what a name says."""
    plain = [name for name in names if name.isidentifier()]
    starts = Counter(match[0] for name in plain if (match := _PREFIX.match(name)))
    prefix, count = max(starts.items(), key=lambda item: item[1], default=("", 0))
    return prefix if count > max(3, len(plain) * 2 / 3) and not _MEANINGFUL.match(prefix) else ""


def _signature(declaration: Declaration) -> tuple[str, ...]:
    types = (parameter.type.spelling for parameter in declaration.parameters)
    return *scopes(declaration.cursor), declaration.name, *types


def _receivers(declaration: Declaration, guesser: Guesser) -> list[str]:
    owner = declaration.owner
    if owner is None:
        parent = declaration.cursor.lexical_parent
        return guesser.classes(parent, False) if declaration.is_friend else [""]
    if declaration.has_self or declaration.is_constructor:
        return guesser.classes(owner, with_derived=declaration.has_self)
    return guesser.static_scope(owner)


def _trials(declaration: Declaration, guesser: Guesser) -> Iterator[_Trial]:
    for receiver in _receivers(declaration, guesser):
        choices = []
        if declaration.has_self:
            choices.append([Guess(receiver, writable=not declaration.cursor.is_const_method())])
        for parameter in declaration.parameters:
            guesses = guesser.for_parameter(parameter, declaration, receiver)
            if not guesses and default_of(parameter) is not None:
                break
            choices.append(guesses)
        for callee in _callees(declaration, receiver, guesser):
            yield from (_Trial(declaration, callee, own, receiver) for own in product(*choices))


def _callees(declaration: Declaration, receiver: str, guesser: Guesser) -> list[Callee]:
    if declaration.is_constructor:
        return [Callee("function", "", receiver)]
    if declaration.is_conversion:
        guesses = guesser.guesses(declaration.cursor.result_type, declaration, receiver)
        names = {
            g.spelling: bare_name(guesser.aliases.get(g.spelling, g.spelling)) for g in guesses
        }
        return [Callee("method", f"operator {k}", mark=f" {name}") for k, name in names.items()]
    if declaration.sign and declaration.sign != "()":
        return [Callee("operator", declaration.sign)]
    if declaration.has_self:
        plain = Callee("method", declaration.name)
    elif declaration.needs_empty_object:
        plain = Callee("function", f"{receiver}().{declaration.name}")
    elif declaration.owner or declaration.is_friend:
        plain = Callee("function", declaration.name, "" if declaration.is_friend else receiver)
    else:
        plain = Callee("function", "::".join([*scopes(declaration.cursor), declaration.name]))
    choices = guesser.explicit_arguments(declaration)
    marks = [re.sub(r"\w+::| ", "", each) if choices[1:] else "" for each in choices]
    return [
        replace(plain, name=plain.name + each, mark=mark)
        for each, mark in zip(choices, marks, strict=True)
    ]


def _places(cursor: Cursor | None) -> Iterator[tuple[Path | None, int]]:
    """Where a function is declared, and the templates that it comes from."""
    while cursor is not None:
        for each in (cursor, cursor.canonical):
            yield file_of(each), each.location.offset
        cursor = template_of(cursor)


def _calls(answer: Cursor | None, declaration: Declaration) -> bool:
    """Whether the compiler chose this function, and not one of its overloads."""
    places = set(_places(declaration.cursor))
    calls = (c for c in descendants(answer) if kind_of(c) == "CALL_EXPR") if answer else ()
    return any(places.intersection(_places(call.referenced)) for call in islice(calls, 1))


def _argument_types(answer: Cursor) -> list[Type]:
    return [each.type.get_canonical().get_pointee() for each in answer.get_arguments()]


def _result_types(answer: Cursor) -> list[Type]:
    result = answer.result_type.get_canonical()
    result = result.get_pointee() if "REFERENCE" in type_kind(result) else result
    if is_std(result, "pair", "tuple"):
        count = result.get_num_template_arguments()
        return [result.get_template_argument_type(i) for i in range(count)]
    return [result]


def _function(
    trial: _Trial, answer: Cursor, blocks: Blocks, aliases: Mapping[str, str]
) -> Function:
    declaration = trial.declaration
    cursors: list[Cursor | None] = [None] * declaration.has_self + [*declaration.parameters]
    parameters = [_parameter(cursor, i) for i, cursor in enumerate(cursors)]
    slots, obstacle = [], ""
    for i, (guess, type_) in enumerate(zip(trial.guesses, _argument_types(answer), strict=True)):
        cursor = cursors[i]
        written = bare_name(pointee(cursor.type)[0].spelling) if cursor else ""
        slot = _slot(guess, type_, blocks.of(type_, written))
        if slot is None:
            obstacle = obstacle or _not_numbers("takes", spelling_of(type_))
        else:
            slots.append(slot)
            parameters[i] = _described(parameters[i], slot, cursor, aliases)
    if not obstacle:
        parameters, slots = _with_axes_joined(parameters, slots)

    types = _result_types(answer)
    results = [block for type_ in types if (block := blocks.of(type_))]
    returned = _returned(answer.result_type, len(results) == len(types))
    if returned == "nothing" and not any(each.writable for each in parameters):
        name = spelling_of(answer.result_type)
        obstacle = obstacle or (
            "returns nothing" if name == "void" else _not_numbers("returns", name)
        )
    results = results if returned in ("value", "reference", "tuple") else []
    written = "" if returned == "tuple" else declaration.cursor.result_type.spelling
    names = tuple(_shown(block, written, aliases) for block in results)
    candidate = replace(
        _candidate(declaration, trial.receiver, trial.callee.mark),
        parameters=tuple(parameters),
        returns=", ".join(names) or answer.result_type.get_canonical().spelling,
        returned_size=sum(block.size for block in results),
        problem=obstacle,
    )
    return Function(candidate, trial.callee, tuple(slots), tuple(results), names, returned)


def _returned(
    type_: Type, is_numbers: bool
) -> Literal["value", "reference", "tuple", "bool", "int", "nothing"]:
    kind = type_kind(type_)
    if not is_numbers:
        return "bool" if kind == "BOOL" else "int" if kind == "INT" else "nothing"
    if is_std(type_.get_canonical().get_pointee() if "REFERENCE" in kind else type_, "pair|tuple"):
        return "tuple"
    return "reference" if "REFERENCE" in kind else "value"


def _not_numbers(verb: str, spelling: str) -> str:
    name = bare_name(spelling).rstrip(" &")[:60]
    return f"{verb} {name}, which is not defined here as a fixed count of floats or doubles"


def _shown(block: Block, written: str, aliases: Mapping[str, str]) -> str:
    """Outside templates the written name may say more, as Quaternion does for a Vector4."""
    if written not in ("", "void", "auto") and "<" not in block.spelling:
        return written
    name = bare_name(aliases.get(block.spelling, block.spelling))
    # The last letter of AngleAxisd would hide its words.
    return name[:-1] if name[:-1] == bare_name(block.spelling).partition("<")[0] else name


def _slot(guess: Guess, type_: Type, block: Block | None) -> Slot | None:
    kind = type_kind(type_)
    if guess.passed == "unsized" or guess.spelling == "const char*":
        return Slot(guess)
    if block:
        return Slot(guess, block)
    if guess.writable or guess.passed != "itself" or kind not in ("ENUM", "BOOL", *INTEGERS):
        return None
    named = enumerators(type_) if kind == "ENUM" else {}
    codes: dict[Setting, tuple[int, ...]] = {Symbol(k): (code,) for k, code in named.items()}
    return Slot(guess, option=spelling_of(type_), codes=codes)


def _parameter(cursor: Cursor | None, place: int) -> Parameter:
    """One that a scan cannot supply."""
    if cursor is None:
        return Parameter("self", holds="other")
    optional = default_of(cursor) is not None
    return Parameter(
        cursor.spelling or f"arg{place}", cursor.type.spelling, "other", optional=optional
    )


def _described(
    parameter: Parameter, slot: Slot, cursor: Cursor | None, aliases: Mapping[str, str]
) -> Parameter:
    default = _constant(default_of(cursor), slot) if cursor else None
    parameter = replace(parameter, default=default)
    if slot.is_text:
        return replace(parameter, holds="text")
    if slot.option:
        values = (False, True) if slot.option == "bool" else tuple(slot.codes)
        # The distance between the rows of a matrix.
        values = (3,) if "stride" in parameter.name.lower() else values
        return replace(parameter, holds="option", values=values)
    name = _shown(slot.block, parameter.type, aliases) if slot.block else parameter.type
    size = slot.block.size if slot.block else None
    return replace(parameter, type=name, holds="numbers", size=size, writable=slot.guess.writable)


def _constant(text: str | None, slot: Slot) -> Setting | None:
    if text is None:
        return None
    for value in slot.codes:
        if isinstance(value, Symbol) and f"::{value.source}".endswith(f"::{text}"):
            return value
    if text in ("true", "false"):
        return text == "true"
    if literal := re.fullmatch(r'"(\w*)"', text):
        return literal[1]
    with suppress(ValueError):
        return int(text) if slot.option else float(re.sub(r"^\w+[({](.*)[)}]$|f$", r"\1", text))
    return None


def _with_axes_joined(
    parameters: list[Parameter], slots: list[Slot]
) -> tuple[list[Parameter], list[Slot]]:
    """Three integers in a row, as in eulerAngles(2, 1, 0), become one option: the axes."""
    is_integer = [bool(slot.option) and slot.option != "bool" and not slot.codes for slot in slots]
    for i in range(len(slots) - 2):
        if all(is_integer[i : i + 3]):
            codes: dict[Setting, tuple[int, ...]]
            codes = {Symbol(", ".join(map(str, axes))): axes for axes in _AXES}
            axes = Parameter("axes", parameters[i].type, "option", values=tuple(codes))
            parameters[i : i + 3], slots[i : i + 3] = [axes], [replace(slots[i], codes=codes)]
            break
    return parameters, slots


def _candidate(declaration: Declaration, receiver: str, mark: str = "") -> Candidate:
    cursor = declaration.cursor
    around = scopes(cursor)
    owner = bare_name(receiver).partition("<")[0] if declaration.owner else ""
    owner = owner or (around[-1] if around else "")
    name = ("operator" if declaration.is_conversion and mark else declaration.name) + mark
    label = f"{owner}::{name}" if declaration.owner else name
    candidate = Candidate(
        label,
        declaration.sign or name,
        "operator" if declaration.sign else "method" if declaration.has_self else "function",
        owner=owner,
        doc=declaration.doc,
        returns=cursor.result_type.spelling,
        file=cursor.location.file.name,
        line=cursor.location.line,
    )
    if declaration.is_constructor:
        return replace(candidate, label=owner, name="", kind="constructor", returns=owner)
    return candidate


def _uncallable(declaration: Declaration, guesser: Guesser) -> Function:
    receivers = _receivers(declaration, guesser)
    cursors: list[Cursor | None] = [None] * declaration.has_self + [*declaration.parameters]
    parameters = [replace(_parameter(c, i), holds="unknown") for i, c in enumerate(cursors)]
    obstacle = "cannot be called with any of the target's types, or another overload is chosen"
    if not receivers and declaration.owner:
        obstacle = _not_numbers("belongs to", qualified(declaration.owner))
    for i, cursor in reversed(list(enumerate(cursors if receivers else ()))):
        if cursor and not guesser.guesses(cursor.type, declaration, receivers[0]):
            parameters[i] = replace(parameters[i], holds="other")
            if default_of(cursor) is None:
                obstacle = _not_numbers("takes", cursor.type.spelling)
    candidate = replace(_candidate(declaration, ""), parameters=tuple(parameters), problem=obstacle)
    return Function(candidate, Callee("function", declaration.name))
