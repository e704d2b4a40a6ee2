"""Reads what the tracers for Python and JavaScript write: a line of JSON for each call."""

from collections.abc import Iterable

import msgspec

from rotcheck.adapters.tracing.footprints import Footprint, Routine, Site


class _Report(msgspec.Struct):
    # Each is described once, before its number is first used.
    routines: dict[int, Routine]
    ran: dict[int, list[Site]]
    origins: list[list[tuple[int, int]]]


class Reader:
    def __init__(self) -> None:
        self._routines: dict[int, Routine] = {}

    def read(self, lines: Iterable[str | bytes]) -> Footprint:
        whole, known = Footprint(), self._routines
        for line in lines:
            report = msgspec.json.decode(line, type=_Report)
            known |= report.routines
            ran = {known[number]: set(sites) for number, sites in report.ran.items()}
            origins = [tuple((known[n], at) for n, at in stack) for stack in report.origins]
            whole.add(Footprint(ran, origins))
        return whole
