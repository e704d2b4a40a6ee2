"""Builds a C or C++ subject from copies of the files that it includes."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rotcheck.adapters.editing.mirror import BrokenCopyError, Mirror
from rotcheck.adapters.native.building import EXE, run
from rotcheck.adapters.native.cpp import ambient_include_dirs
from rotcheck.adapters.native.recipe import CompileError, Inputs, Recipe
from rotcheck.contract.errors import RotcheckError

# The preprocessor marks the start of an included file with 1, and adds 3 for a system header.
_INCLUDED = re.compile(rb'^# \d+ "([^"<]+)" 1( 3)?', re.MULTILINE)
_PICK = """\
#include <fcntl.h>
#include <sys/mman.h>
static inline int rotcheck_pick(void) {
    static volatile int *shared;
    if (!shared) shared = (volatile int *)mmap(0, 4, PROT_READ, MAP_SHARED, open(%s, O_RDONLY), 0);
    return *shared;
}
#ifdef __cplusplus
#define ROTCHECK_PICK (__builtin_is_constant_evaluated() ? 0 : rotcheck_pick())
#else
#define ROTCHECK_PICK rotcheck_pick()
#endif
"""


def _files_read(recipe: Recipe, inputs: Inputs) -> dict[Path, bool]:
    """Each file that a build reads, and whether it is a system header."""
    c_files = [*inputs.named, *inputs.found]
    commands = [recipe.compiler.preprocess([*recipe.options, *map(str, inputs.cpp)])]
    for file in c_files:
        commands.append(recipe.compiler.as_c(["-E", *recipe.options, *inputs.c_options, str(file)]))
    files = dict.fromkeys([*inputs.cpp, *c_files], False)
    for command in commands:
        for name, system in _INCLUDED.findall(run(command).stdout):
            files[Path(os.path.abspath(os.fsdecode(name)))] = bool(system)
    return files


class CppCopy:
    def __init__(self, recipe: Recipe, folder: Path, pick: Path) -> None:
        self._recipe, self._mirror = recipe, Mirror(folder / "mirror")
        self._files: dict[Path, bool] = {}
        self._header = folder / "pick.h"
        self._header.write_text(_PICK % json.dumps(str(pick), ensure_ascii=False), "utf-8")

    def _mirrored(self, texts: Mapping[str, bytes]) -> Recipe:
        recipe, mirror = self._recipe, self._mirror
        self._files = self._files or _files_read(recipe, recipe.inputs())
        folders = [
            Path(os.path.abspath(f)) for f in (*recipe.include_dirs, *ambient_include_dirs())
        ]
        # Of the system's headers only the edited library is copied, such as /usr/include/glm.
        libraries = {
            folder / file.relative_to(folder).parts[0]
            for file in self._files
            if os.path.realpath(file) in texts
            for folder in folders
            if file.is_relative_to(folder)
        }
        for file, is_system in self._files.items():
            if not is_system or any(map(file.is_relative_to, libraries)):
                mirror.add(file)
        mirror.show(texts)
        copied = filter(Path.is_dir, map(mirror.path_of, folders))
        return replace(
            recipe,
            source=mirror.path_of(recipe.source),
            include_dirs=(*copied, *recipe.include_dirs),
        )

    def _blamed(self, output: str) -> set[tuple[str, int]]:
        """The line of each error, or for one in another file's template, the line that uses it."""
        blamed, places_in = set[tuple[str, int]](), self._mirror.places_in
        # GCC lists the uses before an error and Clang after it, both with the innermost first.
        before, is_open = set[tuple[str, int]](), False
        for line in output.splitlines():
            if " error: " in line:
                own = places_in(line) or before
                blamed, is_open = blamed | own, not own
            elif "In instantiation of" in line or "In substitution of" in line:
                before = set()
            elif "required from" in line:
                before = before or places_in(line)
            elif is_open and re.search("requested here|expanded from|expansion of", line):
                blamed, is_open = blamed | places_in(line), not places_in(line)
        return blamed

    def build(self, texts: Mapping[str, bytes], folder: Path, quickly: bool) -> Path:
        recipe, program = self._mirrored(texts), folder / f"adapter{EXE}"
        flags = ["-O0", "-w", "-include", str(self._header)] if quickly else []
        if quickly and "__clang__" in repr(recipe.compiler.identity):
            flags.append("-ferror-limit=0")
        try:
            inputs = recipe.inputs()
            # A C file that was only found is left out if it does not compile. An edited one must.
            for file in [f for f in inputs.found if self._mirror.is_edited(f)]:
                inputs.found.remove(file)
                inputs.named.append(file)
            recipe.build(inputs, program, flags)
        except CompileError as error:
            raise BrokenCopyError(str(error), self._blamed(os.fsdecode(error.output))) from None
        for file in _files_read(recipe, inputs):
            if os.path.realpath(file) in texts:
                raise RotcheckError(f"{file} is included by its full path, so no copy can stand in")
        return program
