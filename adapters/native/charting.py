"""Makes the traced build of a C++ or Rust subject, and maps its blocks to lines with binutils."""

import os
import re
import sys
import tempfile
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal

import msgspec

from rotcheck.adapters.native.building import excerpt, locked, run, tool
from rotcheck.adapters.native.compiler import compiler_program, for_c
from rotcheck.adapters.native.shipped import BINDINGS
from rotcheck.adapters.tracing import binaries
from rotcheck.adapters.tracing.binaries import Chart, Compiled, chart_path
from rotcheck.adapters.tracing.footprints import Routine, Site
from rotcheck.contract.errors import UnavailableError

BUILD_SECONDS = 600
_INSTALL = "run `apt install binutils`"
_BASE = re.compile(rb"LOAD off\s+\w+ vaddr 0x(\w+)")
# The head of a function; or a call to the tracer, and the address after it.
_CODE = re.compile(
    rb"^(\w+) <[^\n]*>:$|^ *(\w+):\t[^\n]*<__sanitizer_cov_trace_pc>\n *(\w+):", re.MULTILINE
)
_ROW = re.compile(rb"^(\S[^\n]*?) +(\d+) +0x(\w+)", re.MULTILINE)
# The compilers' own headers, the C library's, Rust's standard library, and the kits.
_NOT_THE_SUBJECT = re.compile(
    r"/include/c\+\+/|/lib(64)?/(gcc|clang)/|^/usr/include/([^/]+$|([^/]+-linux-[^/]+/))"
    r"|^/rustc?/|/lib/rustlib/|/rotcheck\.hpp$|/(rotcheck|kits/rust)/src/(lib|layout|server)\.rs$"
)
_NESTED = re.compile(r"<[^<>]*>|\([^()]*\)")
_OPERATOR = re.compile(r"\boperator(\(\)|[^\w\s(]+?(?=\(| ?<\w))")


def traced_build(program: Path, adapter: Path, build: Callable[[Path, Path], None]) -> Path:
    """Return a build of `program` that records which code runs, from the cache if it is there.

    `build` takes the tracer's object file and the path of the program to make.
    """
    if sys.platform != "linux":
        raise UnavailableError("compiled code is traced only on Linux")
    twin = program.with_name(f"traced-{program.name}")
    if chart_path(twin).is_file():
        return twin
    objdump, addr2line = tool("objdump", _INSTALL), tool("addr2line", _INSTALL)
    with locked(twin.parent), tempfile.TemporaryDirectory(dir=twin.parent) as scratch:
        if not chart_path(twin).is_file():
            tracer, draft, chart = (Path(scratch) / name for name in ("trace.o", "draft", "chart"))
            source = Path(binaries.__file__).with_name("trace.c")
            flags = ["-xc", "-O2", "-fPIC", "-fno-lto", "-w", "-c"]
            output([*for_c(compiler_program()), *flags, str(source), f"-o{tracer}"])
            build(tracer, draft)
            chart.write_bytes(msgspec.msgpack.encode(_chart(draft, adapter, objdump, addr2line)))
            draft.replace(twin)
            chart.replace(chart_path(twin))
    return twin


def output(command: Sequence[str], given: bytes = b"", folder: Path | None = None) -> bytes:
    done = run(command, folder, given, BUILD_SECONDS)
    if done.returncode != 0:
        raise UnavailableError(f"the traced build failed:\n{excerpt(done.stderr)}")
    return done.stdout


def plain_name(demangled: str) -> str:
    """Return a demangled function name without its template, argument and return types."""
    operator = _OPERATOR.search(demangled)
    name, count = demangled[: operator.start()] if operator else demangled, 1
    while count:
        name, count = _NESTED.subn("", name)
    words = [word for word in name.split() if word not in ("const", "&", "&&")] or [""]
    scope = "" if operator and name.endswith(" ") else words[-1]
    return re.sub(r"::(::)+", "::", scope).lstrip(":&*") + (operator[0] if operator else "")


def _functions(code: bytes, base: int) -> Iterator[tuple[int, int, list[tuple[int, int]]]]:
    """Yield each traced function's start and end, and those of its calls to the tracer."""
    start, calls = 0, list[tuple[int, int]]()
    for head, call, after in _CODE.findall(code):
        if not head:
            calls.append((int(call, 16) - base, int(after, 16) - base))
            continue
        if calls:
            yield start, int(head, 16) - base, calls
        start, calls = int(head, 16) - base, []


def _chart(program: Path, adapter: Path, objdump: str, addr2line: str) -> Chart:
    code = output([objdump, "-p", "-d", "--no-show-raw-insn", str(program)])
    base = int(found[1], 16) if (found := _BASE.search(code)) else 0
    functions = list(_functions(code, base))
    asked = "".join(f"{start + base:x}\n" for start, _, _ in functions).encode()
    told = os.fsdecode(output([addr2line, "-f", "-C", "-e", str(program)], asked)).splitlines()
    table = output([objdump, "--dwarf=decodedline", "--wide", str(program)])
    rows = [(int(at, 16) - base, int(line), name) for name, line, at in _ROW.findall(table)]
    rows.sort(key=lambda row: row[0])
    addresses = [row[0] for row in rows]

    chart = Chart([], [], [])
    for (start, end, calls), name, place in zip(functions, told[::2], told[1::2], strict=True):
        file = os.path.normpath(place.rpartition(":")[0])
        if not os.path.isabs(file) or _NOT_THE_SUBJECT.search(file):
            continue
        # Lines of other files are those of functions that are inlined even without optimising.
        ending = os.fsencode(os.path.basename(file))
        own = rows[bisect_left(addresses, start) : bisect_left(addresses, end)]
        lines = [(at, line) for at, line, source in own if line and source.endswith(ending)]
        if lines:
            file = os.path.realpath(file)
            function = _compiled(file, plain_name(name), _role(file, adapter), lines, calls)
            chart.starts.append(start)
            chart.ends.append(end)
            chart.functions.append(msgspec.Raw(msgspec.msgpack.encode(function)))
    if not chart.starts:
        raise UnavailableError("the traced build has no debug information")
    return chart


def _role(file: str, adapter: Path) -> Literal["library", "adapter", "binding"]:
    if file != os.path.realpath(adapter):
        return "library"
    # A bundled Rust binding is built from a copy, which keeps its header.
    bundled = adapter.is_relative_to(BINDINGS) or adapter.read_bytes().startswith(b"//|")
    return "binding" if bundled else "adapter"


def _compiled(
    file: str,
    name: str,
    role: Literal["library", "adapter", "binding"],
    lines: list[tuple[int, int]],
    calls: list[tuple[int, int]],
) -> Compiled:
    blocks: dict[int, list[Site]] = {}
    addresses, met = [at for at, _ in lines], Counter[int]()
    ends = [bisect_left(addresses, start) for start, _ in calls[1:]]
    for (_, after), end in zip(calls, [*ends, len(lines)], strict=True):
        first = max(bisect_left(addresses, after) - 1, 0)
        head, own = lines[first][1], {line for _, line in lines[first : max(end, first + 1)]}
        # A block that starts in a line that an earlier block covers is a branch within that line.
        blocks[after] = [(line, 0) for line in own] + [(head, met[head])] * bool(met[head])
        met.update(own)
    sites = tuple(sorted({site for block in blocks.values() for site in block}))
    # Take the start from the first address, since inlined code brings in earlier lines of the file.
    routine = Routine(file, name, lines[0][1], max(lines[0][1], sites[-1][0]), sites, role)
    return Compiled(routine, blocks, lines)
