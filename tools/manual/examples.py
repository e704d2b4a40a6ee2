"""Runs the code blocks of a page from top to bottom, in one folder, as a reader would.

A `python` block runs as a script. Each command of an `sh` block must exit 0. In a `console` block
the commands start with "$ ", and the rest of the block is replaced by what they print.

A comment above a block asks for something else:

    <!-- file: NAME -->       save the block under that name
    <!-- append: NAME -->     add it to the end of that file
    <!-- edit: NAME -->       apply the block, which is a diff without headers, to that file
    <!-- exits: 1 0 -->       expect these exit codes from the commands of an `sh` block
    <!-- not run: REASON -->  skip it
"""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

from manual.pages import Block, blocks

# Stands for the temporary folder in printed output.
_SHOWN_FOLDER = "/home/you/project"
_WIDTH = 100


class ExampleError(Exception):
    pass


def prints_output(text: str) -> bool:
    return any(block.language == "console" and not block.action for block in blocks(text))


def is_run(block: Block) -> bool:
    if block.action in ("", "exits"):
        return block.language in ("python", "sh", "console")
    return block.action != "not run"


def commands(block: Block) -> list[str]:
    lines = block.code.replace("\\\n", "").splitlines()
    if block.language == "console":
        return [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
    return [line for line in lines if line.strip() and not line.startswith("#")]


def _start(arguments: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    settings = {"PATH": path, "COLUMNS": str(_WIDTH), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        arguments,
        cwd=folder,
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


def _expect(done: subprocess.CompletedProcess[str], *codes: int) -> None:
    if done.returncode not in codes:
        output = done.stdout + done.stderr
        raise ExampleError(f"{done.args[-1]}\nexited {done.returncode} and printed:\n{output}")


def _transcript(block: Block, folder: Path) -> str:
    text, status = "", 0
    for command in commands(block):
        # Each command has a shell of its own, so the last exit code is handed on for `echo $?`.
        done = _start(["bash", "-c", f"(exit {status}); {command}"], folder)
        _expect(done, 0, 1)
        status = done.returncode
        text += f"$ {command}\n{done.stdout}"
    text = text.replace(str(folder.resolve()), _SHOWN_FOLDER)
    return re.sub(r" +$", "", text, flags=re.MULTILINE)


def _edit(path: Path, diff: str) -> None:
    lines = diff.splitlines()
    before = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("+"))
    after = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("-"))
    text = path.read_text(encoding="utf-8")
    if text.count(before) != 1:
        raise ExampleError(f"{path.name} must hold these lines exactly once:\n{before}")
    path.write_text(text.replace(before, after), encoding="utf-8")


def _perform(block: Block, folder: Path) -> None:
    if block.action in ("file", "append"):
        mode = "w" if block.action == "file" else "a"
        with (folder / block.argument).open(mode, encoding="utf-8") as file:
            file.write(block.code)
    elif block.action == "edit":
        _edit(folder / block.argument, block.code)
    elif block.action not in ("", "exits"):
        raise ExampleError(f"<!-- {block.action}: ... --> is not a known comment")
    elif block.language == "python":
        (folder / "example.py").write_text(block.code, encoding="utf-8")
        _expect(_start([sys.executable, "example.py"], folder), 0)
    else:
        codes = [*map(int, block.argument.split())] or [0] * len(commands(block))
        for command, code in zip(commands(block), codes, strict=True):
            _expect(_start(["bash", "-c", command], folder), code)


def run(text: str, folder: Path) -> str:
    """Runs the page's examples, and returns its text with the real output in `console` blocks."""
    result, position = "", 0
    for block in filter(is_run, blocks(text)):
        if block.language == "console":
            start, end = block.span
            result += text[position:start] + _transcript(block, folder)
            position = end
        else:
            _perform(block, folder)
    return result + text[position:]
