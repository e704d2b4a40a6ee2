"""Reads code with libclang, as the compiler that builds adapters would see it."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from clang import cindex
from clang.cindex import Cursor, Diagnostic, TranslationUnit

from rotcheck.adapters.native.building import excerpt, run
from rotcheck.adapters.native.compiler import Compiler, for_c
from rotcheck.contract.errors import RotcheckError, UnavailableError

# The options that change what the preprocessor gives. libclang may not know the others.
_JOINED = re.compile(r"-[DU].+|--?std[:=].+|-m(sse|avx|fma|arch=|32|64).*|-fno-(exceptions|rtti)")
_WITH_VALUE = ("-D", "-U", "-include", "-imacros", "-iquote")
_SEARCH_LIST = re.compile(r"<\.\.\.> search starts here:\n(.*?)End of search list", re.DOTALL)
_OPTIONS = TranslationUnit.PARSE_SKIP_FUNCTION_BODIES | TranslationUnit.PARSE_INCOMPLETE


def search_path(compiler: Compiler) -> list[Path]:
    """Where the compiler looks for <headers>. The libclang wheel has none of its own."""
    if compiler.msvc:
        given = [flag[2:] for flag in compiler.flags if flag[:2] in ("-I", "/I")]
        names = [*given, *os.environ.get("INCLUDE", "").split(os.pathsep)]
    else:
        flags = [flag for flag in compiler.flags if not os.path.isfile(flag)]
        result = run([*compiler.program, "-E", "-v", *flags, "-x", "c++", "-"])
        listed = _SEARCH_LIST.search(os.fsdecode(result.stderr).replace("\r", ""))
        if not listed:
            raise UnavailableError(
                f"{compiler.program[0]} did not list its include folders:\n{excerpt(result.stderr)}"
            )
        names = [line.strip() for line in listed[1].splitlines()]
    return [Path(name).resolve() for name in names if name and os.path.isdir(name)]


def descendants(cursor: Cursor) -> Iterator[Cursor]:
    for child in cursor.get_children():
        yield child
        yield from descendants(child)


def kind_of(cursor: Cursor) -> str:
    """Such as "FUNCTION_DECL". The Python bindings raise for kinds newer than they are."""
    try:
        return str(cursor.kind.name)
    except ValueError:
        return ""


def template_of(cursor: Cursor) -> Cursor | None:
    """The template from which a class or function was instantiated."""
    return cindex.conf.lib.clang_getSpecializedCursorTemplate(cursor)


class Parser:
    """Parses the target once, and then answers questions about it. `folder` is for its files."""

    def __init__(self, compiler: Compiler, include_dirs: Sequence[Path], folder: Path) -> None:
        try:
            self._index = cindex.Index.create()
        except cindex.LibclangError as error:
            raise UnavailableError(f"cannot load libclang: {error}") from None
        self._compiler, self._folder = compiler, folder
        self.system_dirs = search_path(compiler)
        self._includes = [f"-I{path.absolute()}" for path in include_dirs]
        words = [*compiler.program, *compiler.flags]
        self._arguments = [
            *("-nostdinc", "-ferror-limit=0", "-fno-spell-checking", "-w"),
            *("-fparse-all-comments", "-fretain-comments-from-system-headers"),
            *self._includes,
            *(f"-isystem{path}" for path in self.system_dirs),
            *(
                word.replace("-std:", "-std=")
                for before, word in zip(["", *words], words, strict=False)
                if _JOINED.fullmatch(word) or word in _WITH_VALUE or before in _WITH_VALUE
            ),
        ]
        self._precompiled = folder / "target.pch"

    def parse_c(self, file: Path) -> TranslationUnit:
        return self._parse(file, ["-xc", *for_c(self._arguments)])

    def parse(self, text: str) -> TranslationUnit:
        """Reads the lines that include the target. Questions are about the last ones read."""
        file = self._folder / "target.hpp"
        file.write_bytes(os.fsencode(text))
        unit = self._parse(file, ["-xc++-header", *self._arguments])
        # libclang stumbles over GCC's own headers and extensions, so the compiler has the say.
        if any(self._is_own_error(diagnostic) for diagnostic in unit.diagnostics):
            self._require_compiles(file)
        try:
            unit.save(self._precompiled)
        except cindex.TranslationUnitSaveError:
            raise RotcheckError(f"libclang cannot read the target: {_first_error(unit)}") from None
        return unit

    def ask(self, questions: Sequence[str]) -> list[Cursor | None]:
        """Each is one declaration of something called `answer`. None for those with an error."""
        if not questions:
            return []
        file = self._folder / "questions.cpp"
        lines = (f"namespace rotcheck_{n} {{ {text} }}\n" for n, text in enumerate(questions, 1))
        file.write_bytes(os.fsencode("".join(lines)))
        precompiled = ["-include-pch", str(self._precompiled)]
        unit = self._parse(file, ["-xc++", *self._arguments, *precompiled], exclude_headers=True)
        wrong = {
            place.line
            for diagnostic in unit.diagnostics
            if diagnostic.severity >= Diagnostic.Error
            for place in (diagnostic.location, *(note.location for note in diagnostic.children))
            if place.file and place.file.name == str(file)
        }
        answers = {
            space.location.line: child
            for space in unit.cursor.get_children()
            if space.spelling.startswith("rotcheck_")
            for child in space.get_children()
            if child.spelling == "answer"
        }
        return [None if n in wrong else answers.get(n) for n in range(1, len(questions) + 1)]

    def _parse(
        self, file: Path, arguments: Sequence[str], exclude_headers: bool = False
    ) -> TranslationUnit:
        index = cindex.Index.create(excludeDecls=True) if exclude_headers else self._index
        try:
            return index.parse(str(file), list(arguments), options=_OPTIONS)
        except cindex.TranslationUnitLoadError:
            raise RotcheckError(f"libclang cannot read {file.name}; check CXXFLAGS") from None

    def _is_own_error(self, diagnostic: Diagnostic) -> bool:
        file = diagnostic.location.file
        return bool(diagnostic.severity >= Diagnostic.Error) and not (
            file and file.name.endswith("intrin.h")
        )

    def _require_compiles(self, file: Path) -> None:
        compiler = self._compiler
        flags = [flag for flag in compiler.flags if not os.path.isfile(flag)]
        check = ["-Zs", "-TP"] if compiler.msvc else ["-fsyntax-only", "-w", "-x", "c++"]
        result = run([*compiler.program, *check, *self._includes, str(file), *flags])
        if result.returncode != 0:
            output = result.stdout + result.stderr
            missing = re.search(rb"fatal error.*(No such file|file not found)", output)
            hint = (
                "Pass the folder that holds a missing header with -I."
                if missing
                else "If it needs a macro or another header first, put -DNAME or -include FILE in "
                "CXXFLAGS."
            )
            raise RotcheckError(f"the target does not compile as C++:\n{excerpt(output)}\n{hint}")


def _first_error(unit: TranslationUnit) -> str:
    errors = (each for each in unit.diagnostics if each.severity >= Diagnostic.Error)
    return next(map(str, errors), "no reason given")
