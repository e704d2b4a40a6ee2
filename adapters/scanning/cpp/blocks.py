"""Works out which numbers a C++ type holds, and how code gets at each of them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from clang.cindex import AccessSpecifier, Cursor, Type

from rotcheck.adapters.scanning.cpp.parsing import Parser, kind_of, template_of

# A 6 x 6 matrix.
MAX_NUMBERS = 36
SCALARS = {"FLOAT": "float", "DOUBLE": "double"}
_BYTES = {"float": 4, "double": 8}
_PADDING = re.compile(r"_*(m_?)?(pad|unused|dummy|reserved|align|ignored).*|_+", re.I)
_VECTOR = re.compile(r"vec|point|array|mat(?!h|ion)|^(float|double|real|v)_?\d", re.I)
_FOUR = re.compile(r"(?<!6)4")
_ACCESSORS = ("{}.%s", "{}.%s()")


@dataclass(frozen=True)
class Number:
    # An assignable expression, with {} for the value that holds it. Empty if it is private.
    access: str
    scalar: str
    offset: int = field(default=0, compare=False)
    label: str = field(default="", compare=False)


@dataclass(frozen=True)
class Block:
    """A type that is nothing but numbers."""

    # Its canonical name, which C++ understands anywhere: "lib::Quat<float>", "float[3][3]".
    spelling: str
    # Without padding, and as w, x, y, z where they are called so.
    numbers: tuple[Number, ...]
    # The sizes of its members if they are unlike, such as (4, 3) for a pose; else its own size.
    groups: tuple[int, ...] = field(compare=False)
    is_array: bool = False

    @property
    def size(self) -> int:
        return len(self.numbers)

    @property
    def scalar(self) -> str:
        return "float" if any(number.scalar == "float" for number in self.numbers) else "double"

    @property
    def is_scalar(self) -> bool:
        return self.numbers[0].access == "{}"

    def accesses(self, value: str) -> list[str]:
        return [number.access.replace("{}", value) for number in self.numbers]


def scalar_block(scalar: str) -> Block:
    return Block(scalar, (Number("{}", scalar),), (1,))


def array_block(scalar: str, size: int, row: int = 0) -> Block:
    """What to pass for a pointer to numbers, or to rows of `row` numbers."""
    shape = (size // row, row) if row else (size,)
    spelling = scalar + "".join(f"[{length}]" for length in shape)
    places = ("".join(f"[{i}]" for i in place) for place in product(*map(range, shape)))
    numbers = tuple(Number("{}" + place, scalar) for place in places)
    return Block(spelling, numbers, (len(numbers),), is_array=True)


def type_kind(type_: Type) -> str:
    try:
        return str(type_.get_canonical().kind.name)
    except ValueError:
        return ""


def spelling_of(type_: Type) -> str:
    """The canonical one, without an outer const."""
    type_ = type_.get_canonical()
    if type_kind(type_) == "VECTOR":  # such as __m128
        return f"{type_.element_type.spelling} __attribute__((vector_size({type_.get_size()})))"
    text = type_.spelling
    return str(re.sub(r"^((const|volatile) )+", "", text))


def bare_name(spelling: str) -> str:
    """Without the namespaces before it."""
    return re.sub(r"^(const |struct )*(\w*::)*", "", spelling)


def is_std(type_: Type, *names: str) -> bool:
    return bool(re.match(rf"std::(__\w+::)?({'|'.join(names)})\b", spelling_of(type_)))


class Blocks:
    """Remembers what the compiler said of each class that does not show its numbers."""

    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._opaque: dict[str, list[Number] | None] = {}
        self._complete: dict[str, Type] = {}
        self._blocks: dict[tuple[str, str], Block | None] = {}

    def learn(self, spellings: Iterable[str]) -> list[Type]:
        """Must see a type before `of` does. It takes many at once, since each round is a parse.

        Gives those that exist.
        """
        names = list(dict.fromkeys(spellings))
        new = [name for name in names if name not in self._complete]
        # A template is instantiated only where its size is needed.
        questions = [f"using answer = {name}; char size[sizeof(answer)];" for name in new]
        opaque: dict[str, Type] = {}
        for name, answer in zip(new, self._parser.ask(questions), strict=True):
            if answer is not None:
                complete = answer.underlying_typedef_type.get_canonical()
                self._complete[name] = self._complete[spelling_of(complete)] = complete
                opaque |= {spelling_of(each): each for each in _opaque_within(complete)}
        self._learn_opaque({k: t for k, t in opaque.items() if k not in self._opaque})
        return [self._complete[name] for name in names if name in self._complete]

    def _learn_opaque(self, types: dict[str, Type]) -> None:
        ways = [(name, way) for name, t in types.items() for way in _ways_in(t, self._count(t))]
        questions = [_question(types[name], way) for name, way in ways]
        self._opaque |= dict.fromkeys(types)
        for (name, way), answer in zip(ways, self._parser.ask(questions), strict=True):
            if answer is not None and self._opaque[name] is None:
                self._opaque[name] = way

    def _count(self, type_: Type) -> int:
        """How many numbers a class holds: by its fields, or by its size if some are unseen."""
        if any(map(_has_hidden_bases, _opaque_within(type_))):
            return int(type_.get_size()) // _BYTES.get(scalar_in(type_), 1 << 30)
        return sum(map(len, self._fields(type_) or ()))

    def of(self, type_: Type, alias: str = "") -> Block | None:
        """An array has no name of its own, so only its `alias` shows that it is padded."""
        identity = spelling_of(type_)
        if type_kind(type_) in SCALARS:
            return scalar_block(identity)
        name = alias if type_kind(type_) == "CONSTANTARRAY" else bare_name(identity)
        if (identity, name) not in self._blocks:
            complete = self._complete.get(identity)
            self._blocks[identity, name] = complete and self._block(complete, name)
        return self._blocks[identity, name]

    def _block(self, type_: Type, name: str) -> Block | None:
        members = self._members(type_)
        numbers = [number for member in members or () for number in member]
        if not members or not 0 < len(numbers) <= MAX_NUMBERS or _dimension(name) in ("2", "22"):
            return None
        if type_kind(type_) == "CONSTANTARRAY":
            members = _unpadded([numbers], name)
        elif len(numbers) in (1, 3, 4, 9, 16) or len({*map(len, members)}) == 1:
            members = [_tidied(numbers, name)]
        else:
            members = [_labelled(member, "wxyz") for member in members]
        identity = spelling_of(type_)
        numbers = [number for member in members for number in member]
        is_array = type_kind(type_) == "CONSTANTARRAY"
        return Block(identity, tuple(numbers), tuple(map(len, members)), is_array)

    def _members(self, type_: Type) -> list[list[Number]] | None:
        """The numbers of each member, or None if it holds anything else."""
        type_ = type_.get_canonical()
        kind = type_kind(type_)
        if kind in SCALARS:
            return [[Number("{}", SCALARS[kind])]]
        if kind in ("CONSTANTARRAY", "VECTOR"):
            return self._elements(type_, indexed=kind == "CONSTANTARRAY")
        if kind != "RECORD":
            return None
        if is_std(type_, "array"):
            # The kit knows std::array, but not by the rules for classes that apply here.
            element = type_.get_template_argument_type(0)
            plain = type_kind(element) in SCALARS or is_std(element, "array")
            return self._members(next(type_.get_fields()).type) if plain else None
        members = self._of_class(type_)
        return members and _unpadded(members, bare_name(spelling_of(type_)))

    def _of_class(self, type_: Type) -> list[list[Number]] | None:
        if spelling_of(type_) in self._opaque:
            way = self._opaque[spelling_of(type_)]
            if way is None:
                return None
            if way[0].access or _has_hidden_bases(type_):
                return [_in_memory(way)]
        members = self._fields(type_)
        return members and [_in_memory(member) for member in members]

    def _elements(self, type_: Type, indexed: bool) -> list[list[Number]] | None:
        element = self._members(type_.element_type)
        if element is None or type_.element_count > MAX_NUMBERS:
            return None
        step = type_.element_type.get_size()
        return [
            _in_memory(_moved(element, f"{{}}[{i}]" if indexed else "", i * step))
            for i in range(type_.element_count)
        ]

    def _fields(self, type_: Type) -> list[list[Number]] | None:
        members = []
        for base in _bases(type_.get_declaration()):
            inner = self._members(base.type)
            if inner is None:
                return None
            public = base.access_specifier == AccessSpecifier.PUBLIC
            members += [_moved([each], "{}" if public else "", 0) for each in inner]
        is_union = kind_of(type_.get_declaration()) == "UNION_DECL"
        for member in type_.get_fields():
            name, inner = member.spelling, self._members(member.type)
            if _PADDING.fullmatch(name) or (inner is None and is_union):
                continue
            if inner is None:
                return None
            path = f"{{}}.{name}" if name.isidentifier() else "{}"
            public = member.access_specifier == AccessSpecifier.PUBLIC
            numbers = _moved(inner, path if public else "", member.get_field_offsetof() // 8)
            members.append([replace(numbers[0], label=name)] if len(numbers) == 1 else numbers)
        return [max(members, key=_clarity)] if is_union and members else members


def _bases(declaration: Cursor) -> list[Cursor]:
    return [child for child in declaration.get_children() if kind_of(child) == "CXX_BASE_SPECIFIER"]


def _has_hidden_bases(type_: Type) -> bool:
    """libclang shows the base classes of a template, but not those of its instances."""
    template = template_of(type_.get_declaration())
    if template is None or _bases(type_.get_declaration()):
        return False
    shown = sum(member.type.get_size() for member in type_.get_fields())
    has_bases = bool(_bases(template.get_definition() or template))
    return has_bases and (not shown or next(type_.get_fields()).get_field_offsetof() > 0)


def _opaque_within(type_: Type) -> Iterator[Type]:
    """The classes in a type whose numbers are not public fields."""
    type_ = type_.get_canonical()
    if type_kind(type_) == "CONSTANTARRAY":
        yield from _opaque_within(type_.element_type)
    elif type_kind(type_) == "RECORD" and not is_std(type_, r"\w+"):
        parts = [*_bases(type_.get_declaration()), *type_.get_fields()]
        hidden = any(part.access_specifier != AccessSpecifier.PUBLIC for part in parts)
        if hidden or _has_hidden_bases(type_):
            yield type_
        for part in parts:
            yield from _opaque_within(part.type)


def scalar_in(type_: Type, depth: int = 0) -> str:
    """ "float" or "double" if it is made from one of them, even before it is instantiated."""
    type_ = type_.get_canonical()
    kind = type_kind(type_)
    if kind in ("CONSTANTARRAY", "VECTOR"):
        return scalar_in(type_.element_type)
    if kind != "RECORD" or depth > 4 or is_std(type_, "complex"):
        return SCALARS.get(kind, "")
    count = max(0, type_.get_num_template_arguments())
    parts = [type_.get_template_argument_type(i) for i in range(count)]
    if not parts:
        parts = [part.type for part in (*_bases(type_.get_declaration()), *type_.get_fields())]
    return next(filter(None, (scalar_in(part, depth + 1) for part in parts)), "")


def _ways_in(type_: Type, size: int) -> list[list[Number]]:
    """How code may get at the numbers of a class, the most readable first. The last is no way."""
    scalar = scalar_in(type_)
    if not scalar or not 0 < size <= MAX_NUMBERS:
        return []
    accesses: list[Sequence[str]] = []
    if size in (3, 4):
        letters = "xyzw"[:size]
        accesses += [[form % letter for letter in letters] for form in _ACCESSORS]
        accesses += [[form % i for i in range(size)] for form in ("{}[%d]", "{}(%d)")]
    if size in (9, 16):
        places = list(product(range(int(size**0.5)), repeat=2))
        accesses += [[form % place for place in places] for form in ("{}(%d, %d)", "{}[%d][%d]")]
    step = _BYTES[scalar]
    return [
        [Number(text, scalar, i * step, _letter(text)) for i, text in enumerate(texts)]
        for texts in (*accesses, [""] * size)
    ]


def _letter(access: str) -> str:
    """With brackets, which mark a name that does not say where in memory the number lies."""
    return "".join(f"{letter}()" for letter in re.findall(r"\.(\w)", access))


def _question(type_: Type, way: Sequence[Number]) -> str:
    name = spelling_of(type_)
    # Unseen fields may be pointers. But a class that owns memory has a destructor, and a view of
    # other numbers has no default value.
    plain = f"__is_trivially_destructible({name}) && __is_constructible({name})"
    unseen = any(map(_has_hidden_bases, _opaque_within(type_)))
    uses = ", ".join(f"take({n.access.replace('{}', 'v')})" for n in way if n.access)
    return (
        f"static_assert({plain if unseen else 'true'}); void take({way[0].scalar}&); "
        f"auto answer({name}& v) -> decltype({uses or 0});"
    )


def _moved(members: Sequence[Sequence[Number]], path: str, offset: int) -> list[Number]:
    """The numbers of a member, as seen from the class that holds it."""
    return [
        replace(n, access=path and n.access.replace("{}", path), offset=n.offset + offset)
        for member in members
        for n in member
    ]


def _in_memory(numbers: Sequence[Number]) -> list[Number]:
    """Private numbers, reached by their place in the object."""
    if all(number.access for number in numbers):
        return list(numbers)
    return [
        replace(
            n,
            access=f"reinterpret_cast<{n.scalar}*>(&{{}})[{n.offset // _BYTES[n.scalar]}]",
            label="" if n.label.endswith("()") else n.label,
        )
        for n in numbers
    ]


def _clarity(numbers: Sequence[Number]) -> tuple[bool, int, int]:
    """Of the members of a union, the best is public, whole, and reached in the fewest steps."""
    steps = sum(n.access.count(".") + 2 * n.access.count("[") for n in numbers)
    return all(number.access for number in numbers), len(numbers), -steps


def _dimension(name: str) -> str:
    """The first number in the name of a type that is not a count of bits."""
    found = (n for n in re.findall(r"\d+", name) if n not in ("16", "32", "64", "128", "256"))
    return next(found, "")


def _labelled(numbers: Sequence[Number], letters: str) -> list[Number]:
    """In the order of `letters` if they are called w, x, y and z, and else as they are."""
    by_label = {re.sub(r"^m_?|[_()]", "", number.label.lower()): number for number in numbers}
    named = len(numbers) == 4 and set(by_label) == set("wxyz")
    return [by_label[letter] for letter in letters] if named else list(numbers)


def _is_vector(name: str) -> bool:
    return bool(_VECTOR.search(name.partition("<")[0])) and "quat" not in name.lower()


def _unpadded(members: list[list[Number]], name: str) -> list[list[Number]]:
    """Without the fourth number of a Vector3, or of each row of a Matrix3."""
    numbers = [number for member in members for number in member]
    padded = _is_vector(name) and _dimension(name) in ("3", "33") and not _FOUR.search(name)
    if padded and len(numbers) in (4, 12):
        return [[n for i, n in enumerate(_labelled(numbers, "xyzw")) if i % 4 < 3]]
    return members


def _tidied(numbers: Sequence[Number], name: str) -> list[Number]:
    # A plain vector that holds a quaternion may keep its w in x, so its names mean nothing.
    return list(numbers) if _is_vector(name) else _labelled(numbers, "wxyz")
