"""The parts of a check's id. Files, options and `CheckResult.id` hold an id as text."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache


def split_binding(name: str) -> tuple[str, str]:
    """The operation and the function in a name such as "slerp@glm::mix"; "slerp" has none."""
    operation, _, function = name.partition("@")
    return operation, function


@dataclass(frozen=True)
class CheckId:
    """Such as slerp@glm::mix/accuracy/equal, which is what `str` gives."""

    # The operation, and for a further binding its function: "slerp@glm::mix".
    binding: str
    property: str
    region: str

    @staticmethod
    @lru_cache(maxsize=2**14)
    def parse(text: str) -> CheckId:
        """Parts that `text` lacks are empty, so this also reads a binding's name or a glob."""
        binding, _, rest = text.partition("/")
        name, _, region = rest.partition("/")
        return CheckId(binding, name, region)

    @staticmethod
    def is_valid(text: str) -> bool:
        return text.count("/") == 2

    def __str__(self) -> str:
        return f"{self.binding}/{self.property}/{self.region}"

    @cached_property
    def operation(self) -> str:
        return split_binding(self.binding)[0]

    @cached_property
    def function(self) -> str:
        """Empty for the operation's first binding."""
        return split_binding(self.binding)[1]

    def with_binding(self, binding: str) -> CheckId:
        """The same property and region, for another function or operation."""
        return replace(self, binding=binding)
