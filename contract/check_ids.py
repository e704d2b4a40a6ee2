"""The parts of a check's id. Files, options and `CheckResult.id` hold an id as text."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache


def split_binding(name: str) -> tuple[str, str]:
    """Split "slerp@glm::mix" into the operation and the function. For "slerp" that is empty."""
    operation, _, function = name.partition("@")
    return operation, function


@dataclass(frozen=True)
class CheckId:
    """The three parts of an id such as slerp@glm::mix/accuracy/equal. `str` joins them."""

    # The operation, such as "slerp". If several functions serve it, the later ones add their name:
    # "slerp@glm::mix".
    binding: str
    property: str
    region: str

    @staticmethod
    @lru_cache(maxsize=2**14)
    def parse(text: str) -> CheckId:
        """Split an id. Missing parts are empty, so this also reads "slerp" or a glob."""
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
        """The function after the "@". Empty for the first function that serves an operation."""
        return split_binding(self.binding)[1]

    def with_binding(self, binding: str) -> CheckId:
        """The same property and region, for another function or operation."""
        return CheckId(binding, self.property, self.region)
