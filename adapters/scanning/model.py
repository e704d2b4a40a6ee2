"""What `rotcheck scan` asks of a language: to list functions, to call them, to write an adapter.

For `vec3 rotate(const vec3& v, const quat& q)` a scan goes like this:

1. `candidates` describes it as a `Candidate` with two parameters, of 3 and 4 numbers.
2. To see whether it is rotate_vector(q, v), the scan draws rows of 7 numbers, and passes them to
   `call` with the arguments `Numbers((4, 5, 6), VECTOR)` and `Numbers((0, 1, 2, 3), QUAT)`.
3. The `Answer` has one `Part` of 3 numbers, and they fit.
4. `write` gets a `Binding` with that call, and writes
   `[](quat q, vec3 v) { return rotate(v, q); }`.

A value is always a flat list of numbers, and the language chooses their order for each type. It
need not know what the order means, since the scan finds that out, but it must use one order for
making a value and for reading it, in `call` and in the adapter alike. Use w, x, y, z where the
fields have those names, and otherwise the order in memory, or the outer index first. Leave out
padding.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Protocol

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.forms import signature
from rotcheck.contract.operations import OPERATIONS, Field, Kind, Operation
from rotcheck.contract.precision import Array, Precision


@dataclass(frozen=True)
class Target:
    """What the user asked to scan."""

    # Files or folders, which exist; for Python also names of modules.
    names: tuple[str, ...]
    include_dirs: tuple[Path, ...] = ()
    python: str | None = None
    # Seconds for one call of one function.
    timeout: float = 5.0
    # From --precision: the type for which to instantiate templates, or to fill arrays.
    precision: Precision | None = None


@dataclass(frozen=True)
class Symbol:
    """A named constant as the adapter's source would write it, such as `EulerOrder::XYZ`."""

    source: str


Setting = bool | int | float | str | Symbol


@dataclass(frozen=True)
class Parameter:
    name: str
    # As the source or its comments write it, such as "const Quat&". Its words are hints.
    type: str = ""
    # "numbers": a number, vector, quaternion or matrix. "option": a flag, an enum or an integer
    # code. "text": any string. "other": something that a scan cannot supply, such as a socket.
    holds: Literal["numbers", "option", "text", "other", "unknown"] = "unknown"
    # How many numbers it holds, where the type says so. None for `float*` or with no type.
    size: int | None = None
    # Whether the function could leave a result in it: a pointer or reference that is not const, the
    # object of a method that is not const, any object in JavaScript. The scan tries such a
    # parameter as an input and as an `Output`, and goes by its name and place to try few.
    writable: bool = False
    # Whether a call can leave it out, and its default if that is a plain constant.
    optional: bool = False
    default: Setting | None = None
    # The values that its type allows. The scan adds those of flags and of documented text.
    values: tuple[Setting, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """One public function. Each overload is a candidate of its own."""

    # The library's name for it, as reports and check ids show it: "Quat::operator*", "quat.slerp".
    # Overloads may share one. The scan replaces signs that a check id cannot hold.
    label: str
    # Its bare name: "slerp". For an operator its sign: "*", "~", "*=". For a constructor "".
    name: str
    # A static method is a "function" with an owner. A "method", a "property" and an "operator" that
    # is a member have their object as the first parameter, named "self".
    kind: Literal["function", "method", "property", "operator", "constructor"] = "function"
    parameters: tuple[Parameter, ...] = ()
    # The bare name of its class, or else of its namespace or module: "Quat", "quat", "geometry".
    owner: str = ""
    doc: str = ""
    # The type of its result, as a hint; for a constructor, the class.
    returns: str = ""
    # How many numbers it returns in all, where the type says so; 0 for `void`.
    returned_size: int | None = None
    file: str = ""
    line: int = 0
    # Tells it from every other candidate of the scan. Only its own language reads this.
    key: str = ""
    # If it is known that it cannot be called, why. It completes "It ...".
    problem: str = ""


@dataclass(frozen=True)
class Numbers:
    """An argument made from these columns of a row. One column is a plain number."""

    columns: tuple[int, ...]
    # What the scan takes them for, by which an untyped language chooses a class or a shape. None
    # for several fields in one array, such as an axis and an angle.
    kind: Kind | None


@dataclass(frozen=True)
class Fixed:
    """An argument that is the same in every call, such as the eye of lookAt at (0, 0, 0)."""

    numbers: tuple[float, ...]
    kind: Kind


@dataclass(frozen=True)
class Output:
    """A fresh value of `size` numbers, for the function to write to. Only for `writable`."""

    size: int
    kind: Kind | None


@dataclass(frozen=True)
class Option:
    value: Setting


@dataclass(frozen=True)
class EachSequence:
    """Only in a `Binding`: the option that names the Euler sequence; see `Binding.sequences`."""


# None leaves an optional parameter out. Where a language cannot skip one, it passes the default.
Argument = Numbers | Fixed | Output | Option | EachSequence | None


def size_of(argument: Argument) -> int:
    """How many numbers it holds, which is 0 for an option."""
    if isinstance(argument, Numbers):
        return len(argument.columns)
    if isinstance(argument, Fixed):
        return len(argument.numbers)
    return argument.size if isinstance(argument, Output) else 0


@dataclass(frozen=True)
class Call:
    candidate: Candidate
    # One for each parameter.
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Part:
    """One value that a call gave: a number, or one array or object of numbers."""

    size: int
    # The index of the parameter in which it was left; None if it was returned.
    parameter: int | None = None
    # Its place in a returned tuple, pair or record of unlike values, such as (axis, angle). A tuple
    # of plain numbers is one part.
    item: int | None = None
    # The name of its class, as a hint, and for the language's own use in `write`.
    type: str = ""


@dataclass(frozen=True)
class Answer:
    """What a function gave for each row, when its arguments were passed in one way."""

    # What was returned; then each `Output`; then each `Numbers` argument that the call changed. A
    # returned value that is one of those arguments (`return this`) is listed once, as the argument.
    parts: tuple[Part, ...]
    # float64: a row for each case, with the parts side by side. NaN where a case raised.
    values: Array = field(compare=False)
    # How the arguments were passed, such as which classes held them. It comes back in the
    # `Binding`, and only its own language reads it.
    way: str = ""
    # "float32" if the arguments or the results were held in it.
    precision: Precision = "float64"
    # The class that held its quaternions; empty for plain arrays. Two functions conflict over the
    # order of w, x, y, z only if they have the same holder, since only then can they be mixed up.
    holder: str = ""


@dataclass(frozen=True)
class Refusal:
    """Why a call gave no numbers."""

    # Completes "It ...": "raised TypeError: expected 3 numbers", "tried to open a socket".
    reason: str
    # The function is not called again or bound: it hung, crashed, did not compile or met a guard.
    final: bool = False


@dataclass(frozen=True)
class Piece:
    """A whole value, or with `index` one of its numbers."""

    # The index of an input field or of a part.
    of: int
    index: int | None = None


def pieces(columns: Sequence[int], sizes: Sequence[int]) -> list[Piece]:
    """`columns` of a row that holds values of these `sizes`, as whole values where possible."""
    places = [Piece(of, index) for of, size in enumerate(sizes) for index in range(size)]
    found, rest = [], list(columns)
    while rest:
        first = places[rest[0]]
        size = sizes[first.of]
        whole = first.index == 0 and rest[:size] == [*range(rest[0], rest[0] + size)]
        found.append(Piece(first.of) if whole else first)
        del rest[: size if whole else 1]
    return found


@dataclass(frozen=True)
class Binding:
    """A function that was identified, with all that is needed to write its line of the adapter."""

    # Such as "slerp" or "euler_to_quat.ZYX". Another form is one of the `conventions`.
    operation: str
    # The library's name for it, valid in a check id, and unique among those of this operation.
    function: str
    # Its columns are those of `signature.inputs`, side by side.
    call: Call
    # The `Answer` that fitted, and for each of `signature.outputs` its columns in that answer.
    parts: tuple[Part, ...]
    results: tuple[tuple[int, ...], ...]
    way: str
    precision: Precision
    # The settings to declare for this binding, on top of those of the `Plan`.
    conventions: Mapping[str, str]
    # The operation with the arguments and results that the adapter's function has.
    signature: Operation
    # If not empty, this stands for one binding for each Euler sequence that it lists, and gives the
    # value of the `EachSequence` argument: {"XYZ": "rxyz", "xyz": "sxyz"}. See `expanded`.
    sequences: Mapping[str, Setting] = field(default_factory=dict)
    # One line of plain text to put above it, such as that only its name identified it.
    comment: str = ""

    def inputs_of(self, argument: Numbers) -> list[tuple[Field, int | None]]:
        """The fields that make up an argument, each whole (None) or one number of it."""
        fields = self.signature.inputs
        found = pieces(argument.columns, [each.width for each in fields])
        return [(fields[piece.of], piece.index) for piece in found]

    def parts_of(self, output: int) -> list[tuple[Part, int | None]]:
        """The parts that make up one result, each whole (None) or one number of it."""
        found = pieces(self.results[output], [part.size for part in self.parts])
        return [(self.parts[piece.of], piece.index) for piece in found]

    def expanded(self) -> list["Binding"]:
        """The same as bindings without `sequences`, for a language that writes no loop."""
        found = []
        for sequence, value in self.sequences.items():
            own = (Option(value) if a == EachSequence() else a for a in self.call.arguments)
            call = Call(self.call.candidate, tuple(own))
            name = f"{self.operation}.{sequence}"
            found.append(replace(self, operation=name, call=call, sequences={}))
        return found or [self]


def signature_for(operation: str, conventions: Mapping[str, str]) -> Operation:
    """The `signature` of a binding that has these conventions in all."""
    return signature(OPERATIONS[operation], Conventions().updated(conventions))


@dataclass(frozen=True)
class Plan:
    """An adapter to write."""

    name: str
    # That of most bindings. One that has another declares its own.
    precision: Precision
    conventions: Mapping[str, str]
    # In the order in which to write them. Name each as OPERATION@FUNCTION.
    bindings: tuple[Binding, ...]
    # Lines of plain text for a comment at the top.
    heading: tuple[str, ...] = ()


class Scanner(Protocol):
    """One target in one language. Whatever stops the whole scan is a RotcheckError."""

    # A short name for the target, such as "geometry", which becomes the subject's name.
    name: str
    # What an adapter is called in this language: "adapter.py", or "adapter" for a folder.
    adapter_name: str

    def candidates(self) -> list[Candidate]:
        """Every public function of the target, in the order of the source. It calls none."""
        ...

    def prepare(self, chosen: Sequence[Candidate]) -> None:
        """Get ready to call these, and no others. It comes once, so one build can serve all."""
        ...

    def call(self, call: Call, rows: Array) -> list[Answer] | Refusal:
        """Call a function once for each row, with fresh arguments each time.

        This happens in a child process, in a temporary folder, within the target's time limit and
        under what guards the runtime has. A crash or a hang costs only this function. A scan makes
        tens of such calls for each function, of about 24 rows each, and most are wrong guesses, so
        give up a way of passing after its first few rows have all raised or given no finite number.

        A typed language has one answer. An untyped one tries its ways of passing (arrays, lists,
        the target's classes), and gives those whose numbers differ, the most natural first.
        """
        ...

    def write(self, plan: Plan, path: Path) -> dict[Path, str]:
        """The text of each file of an adapter at `path`, which `rotcheck check` then gets.

        It makes the same calls as `call` did, repairs nothing, and finds the target by a path
        relative to its own. The check gets the target's -I and --python.
        """
        ...

    def guards(self) -> dict[str, str]:
        """Environment variables under which the adapter's process has the guards of `call`."""
        ...

    def close(self) -> None: ...
