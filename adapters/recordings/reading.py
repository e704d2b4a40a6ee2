"""What the user has said about a recording: its operation, its conventions and its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rotcheck.adapters.recordings.columns import field_names, key
from rotcheck.adapters.translation import route
from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError, unknown
from rotcheck.contract.operations import Field, Kind, Operation

# The comma of R[0,1] is part of a name.
_LIST_COMMA = re.compile(r",(?![^(\[]*[)\]])")
_RANGE = re.compile(r"(\d{1,5})-(\d{1,5})")


@dataclass
class Mapped:
    """Where --column puts one field: in a list of columns, under a prefix, or part by part."""

    listed: list[str] = field(default_factory=list)
    prefix: str = ""
    # The header of each component, by the component's index in the canonical form.
    parts: dict[int, str] = field(default_factory=dict)


class Reading:
    def __init__(
        self, operation: Operation, settings: Mapping[str, str], columns: Sequence[str]
    ) -> None:
        # Only the settings that were declared, even if they were declared with the default value.
        self.settings = settings
        self.route = route(operation.name, Conventions().updated(settings))
        # The operation, such as "quat_to_euler.ZYZ" if euler=ZYZ, with the fields of the file.
        self.operation = self.route.signature
        self.fields = self.operation.inputs + self.operation.outputs
        if operation.named_sequence:
            _refuse_second_sequence(operation, settings)
        # By the field's index.
        self.mapping: dict[int, Mapped] = {}
        for text in columns:
            self._map(text)

    def stored_order(self, index: int) -> list[int]:
        """The canonical components of a field, in the order that the conventions store them."""
        if self.fields[index].kind is Kind.MATRIX4:
            by_columns = self.route.conventions.matrix_order == "column-major"
            return [4 * (i % 4) + i // 4 if by_columns else i for i in range(16)]
        source = self.route.inputs.source + self.route.outputs.source
        start = sum(item.width for item in self.fields[:index])
        own = source[start : start + self.fields[index].width]
        return [column - min(own) for column in own]

    def stored_names(self, index: int) -> list[str]:
        names = field_names(self.operation, self.fields[index])
        return [names[part] for part in self.stored_order(index)]

    @property
    def stored_header(self) -> list[str]:
        """The names of all columns, in the declared layout."""
        return [name for index in range(len(self.fields)) for name in self.stored_names(index)]

    @property
    def is_by_number(self) -> bool:
        """Whether every column is given by its number, so that no header is needed."""
        given = [
            name for one in self.mapping.values() for name in (*one.listed, *one.parts.values())
        ]
        return sum(map(str.isdecimal, given)) == sum(item.width for item in self.fields)

    def _map(self, text: str) -> None:
        target, _, header = (part.strip() for part in text.partition("="))
        if not header:
            raise RotcheckError(
                f"--column {text!r} is not FIELD=HEADER; write, say, q.w=att0 or q=a,b,c,d"
            )
        index, part = self._target(target)
        item, mapped = self.fields[index], self.mapping.setdefault(index, Mapped())
        if (
            mapped.listed
            or mapped.prefix
            or part in mapped.parts
            or (mapped.parts and part is None)
        ):
            raise RotcheckError(f"--column gives {target} more than once")
        names = [name.strip() for name in _LIST_COMMA.split(header)]
        if item.width > 1 and (span := _RANGE.fullmatch(header)):
            names = [str(number) for number in range(int(span[1]), int(span[2]) + 1)]
        if part is not None:
            mapped.parts[part] = header
        elif item.width == 1:
            mapped.listed = [header]
        elif names == [header] and not header.isdecimal():
            mapped.prefix = header
        elif len(names) == item.width:
            mapped.listed = names
        else:
            raise RotcheckError(
                f"--column {text!r} must list {item.width} columns, for "
                f"{','.join(self.stored_names(index))}, and lists {len(names)}"
            )

    def _target(self, name: str) -> tuple[int, int | None]:
        """The field that `name` stands for, and the component if it is not the whole."""
        targets: dict[str, tuple[int, int | None]] = {}
        for index, item in enumerate(self.fields):
            for part, names in enumerate(self._part_names(item)):
                targets |= dict.fromkeys(names, (index, part))
        targets |= {item.name: (index, None) for index, item in enumerate(self.fields)}
        by_key = {key(known): found for known, found in targets.items()}
        if key(name) not in by_key:
            raise unknown(f"field of {self.route.native}", name, targets)
        return by_key[key(name)]

    def _part_names(self, item: Field) -> list[list[str]]:
        written = field_names(self.operation, item)
        names = [[name, f"{item.name}.{name.removeprefix(f'{item.name}_')}"] for name in written]
        axes = self.operation.sequence.lower()
        if item.kind is Kind.EULER and axes[0] != axes[2]:
            return [[*own, f"{item.name}.{axis}"] for own, axis in zip(names, axes, strict=True)]
        return names if item.width > 1 else []


def _refuse_second_sequence(operation: Operation, settings: Mapping[str, str]) -> None:
    sequence = operation.sequence
    for setting, implied in (("euler", sequence), ("euler_order", sequence.lower())):
        if (settings.get(setting) or implied) != implied:
            raise RotcheckError(
                f"{operation.name} fixes its sequence and the order of its angles, which "
                f"contradicts {setting}={settings[setting]}; use --operation {operation.family} "
                "and declare both"
            )
