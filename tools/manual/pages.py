"""The pages of the docs, and the code blocks in them."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])

_BLOCK = re.compile(
    r"^(?:<!-- (?!generated:)(?P<action>[a-z ]+): (?P<argument>[^\n]*) -->\n\n?)?"
    r"```(?P<language>\w*)\n(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    # From a comment such as <!-- file: my_adapter.py --> above the block; see examples.py.
    action: str
    argument: str
    # Where the code starts and ends in the text of the page.
    span: tuple[int, int]


def read(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def name_of(page: Path) -> str:
    return page.relative_to(ROOT).as_posix()


def blocks(text: str) -> list[Block]:
    return [
        Block(**match.groupdict(default=""), span=match.span("code"))
        for match in _BLOCK.finditer(text)
    ]


def prose(text: str) -> str:
    return _BLOCK.sub("", text)
