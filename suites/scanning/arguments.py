"""The ways in which a function could take an operation's inputs, and give its results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations, permutations, product

from rotcheck.adapters.scanning.model import (
    Argument,
    Call,
    Candidate,
    Fixed,
    Numbers,
    Option,
    Output,
    Parameter,
    Part,
    Setting,
)
from rotcheck.contract.operations import Field, Kind, Operation, width
from rotcheck.suites.scanning.names import name_of
from rotcheck.suites.scanning.parameters import is_named_as_output, role_of
from rotcheck.suites.scanning.words import vocabulary, words

_AT_ZERO = vocabulary("eye position pos origin translation center offset")
_SETTERS = frozenset(["set", "from", "make", "identity"])
_ENDS = vocabulary("target dest dst destination end goal up")
_STARTS = vocabulary("source src start origin forward direction")
# Only a parameter with no type is held to these, and only against what its name rules out.
_ONE_NUMBER = vocabulary("roll pitch yaw theta dt amount fraction")
_KINDS = {"quat": Kind.QUAT, "axis_angle": None, "euler": Kind.EULER}
# Trying more than this would take long, and the later ones are far-fetched.
_MOST = 24


@dataclass(frozen=True)
class Arrangement:
    arguments: tuple[Argument, ...]
    # Whether two inputs of one kind are the other way round, with no names that say so.
    swapped: bool
    # Whether it rests on a guess: a constant for a further argument, or an output not named as one.
    guessed: bool

    def call(self, candidate: Candidate, options: Mapping[int, Setting]) -> Call:
        own = (Option(options[i]) if i in options else a for i, a in enumerate(self.arguments))
        return Call(candidate, tuple(own))


def _columns(fields: Sequence[Field]) -> list[tuple[int, ...]]:
    ends = accumulate(field.width for field in fields)
    return [tuple(range(end - f.width, end)) for f, end in zip(fields, ends, strict=True)]


def _splits(field: Field, columns: tuple[int, ...], style: str) -> list[Numbers]:
    """One input as one argument, or in `style` as several."""
    if style == "numbers" and field.width in (3, 4, 9):
        return [Numbers((column,), Kind.SCALAR) for column in columns]
    if style == "scalar first" and field.kind is Kind.QUAT:
        return [Numbers(columns[:1], Kind.SCALAR), Numbers(columns[1:], Kind.VECTOR)]
    if style == "scalar last" and field.kind is Kind.QUAT:
        return [Numbers(columns[:3], Kind.VECTOR), Numbers(columns[3:], Kind.SCALAR)]
    return [Numbers(columns, field.kind)]


def _belong_together(first: Field, second: Field) -> bool:
    """An axis with its angle, and a quaternion with its translation, can share one array."""
    return first.role == "axis" or (first.kind is Kind.QUAT and second.role == "translation")


def _values(fields: tuple[Field, ...]) -> Iterator[list[list[Numbers]]]:
    """The ways to turn the inputs into values, each of which is one argument or a run of them."""
    columns = _columns(fields)
    kinds = list(dict.fromkeys(field.kind for field in fields))
    styles = ("whole", "numbers", "scalar first", "scalar last")
    for chosen in product(styles, repeat=len(kinds)):
        own = [chosen[kinds.index(field.kind)] for field in fields]
        yield [_splits(*each) for each in zip(fields, columns, own, strict=True)]
    for backwards in (False, True):
        joined, index = [], 0
        while index < len(fields):
            if index + 1 < len(fields) and _belong_together(*fields[index : index + 2]):
                first, second = columns[index : index + 2]
                joined.append([Numbers(second + first if backwards else first + second, None)])
                index += 1
            else:
                joined.append([Numbers(columns[index], fields[index].kind)])
            index += 1
        yield joined


@cache
def _orders(fields: tuple[Field, ...]) -> dict[int, list[tuple[tuple[Numbers, ...], bool]]]:
    """By their number: each list of arguments that holds the inputs, and whether it swaps two."""
    found: dict[tuple[Numbers, ...], bool] = {}
    for values in _values(fields):
        for order in permutations(range(len(values))):
            kinds = [[each.kind for each in values[index]] for index in order]
            pairs = combinations(range(len(order)), 2)
            swaps = any(kinds[a] == kinds[b] and order[a] > order[b] for a, b in pairs)
            # The order of two poses is a convention, and needs no second try.
            if not (swaps and len(values) > 3):
                found.setdefault(tuple(each for index in order for each in values[index]), swaps)
    by_count: dict[int, list[tuple[tuple[Numbers, ...], bool]]] = {}
    for arguments, swaps in found.items():
        by_count.setdefault(len(arguments), []).append((arguments, swaps))
    return by_count


def _may_hold(type_name: str, kind: Kind | None, size: int) -> bool:
    """An AngleAxis has four numbers too, but is no quaternion. `kind` is None for two fields."""
    said = [own for word, own in _KINDS.items() if word in words(type_name)]
    return len(said) != 1 or size not in (3, 4) or "|" in type_name or said[0] is kind


def _takes(parameter: Parameter, numbers: Numbers) -> bool:
    size, own = len(numbers.columns), words(parameter.name)
    if not _may_hold(parameter.type, numbers.kind, size):
        return False
    if parameter.size is not None:
        return parameter.size == size
    return size == 1 or not (len(own) == 1 and own[0] in _ONE_NUMBER)


def _names_say_backwards(parameters: Sequence[Parameter]) -> bool:
    """As in rotation_between(to, from) and look_at(up, forward)."""
    own = [{*words(parameter.name)} for parameter in parameters]
    ends = [place for place, names in enumerate(own) if names & (_ENDS | {"to"})]
    starts = [place for place, names in enumerate(own) if names & (_STARTS | {"from"})]
    return bool(ends and starts) and ends[0] < starts[0]


def _outputs(
    candidate: Candidate, slots: Sequence[int], operation: Operation
) -> Iterator[dict[int, Argument]]:
    """The ways to set parameters aside for the results."""
    parameters, fields = candidate.parameters, operation.outputs
    if candidate.returned_size is None or candidate.returned_size >= width(fields):
        yield {}
    elif any(parameters[slot].writable for slot in slots):
        yield {}  # it may change an input
    writable = [slot for slot in slots if parameters[slot].writable]
    # Outputs stand together, at the start or at the end.
    runs = [writable[:count] for count in range(1, len(writable) + 1)]
    runs += [writable[-count:] for count in range(1, len(writable))]
    if len(writable) > 2:
        runs.append(writable[1:2])  # after the object, as in q.get_axis(out, ...)
    runs.sort(key=lambda run: -sum(is_named_as_output(parameters[s]) for s in run) / len(run))
    for run in runs:
        sizes = [parameters[slot].size for slot in run]
        if None not in sizes:
            if sum(filter(None, sizes)) + (candidate.returned_size or 0) >= width(fields) - 1:
                kinds = {field.width: field.kind for field in fields}
                yield {s: Output(n, kinds.get(n)) for s, n in zip(run, sizes, strict=True) if n}
            continue
        wanted = [[Output(f.width, f.kind) for f in own] for own in permutations(fields, len(run))]
        if len(run) == 1 and len(fields) > 1:
            wanted.append([Output(width(fields), None)])
        for outputs in wanted:
            if all(n in (None, each.size) for n, each in zip(sizes, outputs, strict=True)):
                yield dict(zip(run, outputs, strict=True))


def _constants(
    candidate: Candidate, slots: Sequence[int], operation: Operation
) -> Iterator[dict[int, Argument]]:
    """The ways to fill parameters that the operation lacks with values that change nothing."""
    yield {}
    fixed: dict[int, Argument] = {}
    at_zero = _AT_ZERO | ({"from"} if operation.aims else set())
    for slot in slots:
        parameter = candidate.parameters[slot]
        own = {*words(parameter.name)}
        if own == {"v"} and "translation" in name_of(candidate).own:
            own = {"translation"}
        if parameter.size in (None, 3) and not parameter.optional and own & (at_zero | {"scale"}):
            fixed[slot] = Fixed((float("scale" in own),) * 3, Kind.VECTOR)
    if fixed:
        yield fixed
    # rotate(q, angle, axis) and its like turn further what they get, so they get the identity.
    result = operation.outputs[0]
    is_new = all(field.kind in (Kind.ANGLE, Kind.VECTOR) for field in operation.inputs)
    turns = is_new and "rotate" in name_of(candidate).own and len(operation.outputs) == 1
    if turns and slots and candidate.parameters[slots[0]].size == result.width:
        for numbers in _identities(result):
            yield {slots[0]: Fixed(numbers, result.kind)}


def _identities(field: Field) -> list[tuple[float, ...]]:
    if field.kind is Kind.QUAT:
        return [(1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)]
    if len(field.shape) != 2:
        return []
    return [tuple(float(place % (field.shape[0] + 1) == 0) for place in range(field.width))]


def _is_output_for_sure(candidate: Candidate, slot: int) -> bool:
    parameter = candidate.parameters[slot]
    if parameter.name == "self":
        return bool(_SETTERS & {*name_of(candidate).own})
    return is_named_as_output(parameter) or candidate.returned_size == 0


def arrangements(candidate: Candidate, operation: Operation) -> list[Arrangement]:
    """The most natural first. `operation` has the fields that the function would have."""
    parameters, found = candidate.parameters, []
    slots = [slot for slot, each in enumerate(parameters) if role_of(candidate, each) == "numbers"]
    orders = _orders(operation.inputs)
    for outputs in _outputs(candidate, slots, operation):
        unsure = not all(_is_output_for_sure(candidate, slot) for slot in outputs)
        for fixed in _constants(candidate, [s for s in slots if s not in outputs], operation):
            free = [slot for slot in slots if slot not in outputs and slot not in fixed]
            least = max(
                (n + 1 for n, s in enumerate(free) if not parameters[s].optional), default=0
            )
            for count in range(least, len(free) + 1):
                taking = [parameters[slot] for slot in free[:count]]
                for values, swaps in orders.get(count, ()):
                    if all(map(_takes, taking, values)):
                        given = outputs | fixed | dict(zip(free, values, strict=False))
                        arguments = tuple(given.get(slot) for slot in range(len(parameters)))
                        twins = len({each.kind for each in values}) < len(values)
                        swapped = swaps != (twins and _names_say_backwards(taking))
                        found.append(Arrangement(arguments, swapped, unsure or bool(fixed)))
    return sorted(found, key=lambda each: (each.guessed, each.swapped))[:_MOST]


Results = tuple[tuple[int, ...], ...]


@cache
def result_columns(
    parts: tuple[Part, ...], fields: tuple[Field, ...]
) -> list[tuple[Results, bool]]:
    """The ways to find the results among the parts, each with whether it leaves a returned one out.

    A quaternion may come as a number and a vector, and an axis may share an array with its angle.
    """
    ends = list(accumulate(part.size for part in parts))
    own = [range(end - part.size, end) for part, end in zip(parts, ends, strict=True)]
    returned = {index for index, part in enumerate(parts) if part.parameter is None}
    found: dict[Results, bool] = {}
    for count in range(min(len(parts), 9), 0, -1):
        for chosen in combinations(range(min(len(parts), 9)), count):
            columns = [column for index in chosen for column in own[index]]
            if len(columns) != width(fields):
                continue
            whole = parts[chosen[0]]
            if count == 1 and not _may_hold(
                whole.type, None if fields[1:] else fields[0].kind, whole.size
            ):
                continue
            starts = {own[index][0] for index in chosen}
            for order in permutations(range(len(fields))):
                cuts = _columns([fields[index] for index in order])
                by_field = {
                    i: tuple(columns[c] for c in cut) for i, cut in zip(order, cuts, strict=True)
                }
                if count == 1 or all(each[0] in starts for each in by_field.values()):
                    results = tuple(by_field[index] for index in range(len(fields)))
                    found.setdefault(results, not returned <= {*chosen})
    return sorted(found.items(), key=lambda item: item[1])[:_MOST]
