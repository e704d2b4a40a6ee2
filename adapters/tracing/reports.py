"""Reads what the tracers for Python and JavaScript write: a line of JSON for each call."""

from collections.abc import Iterable

import msgspec

from rotcheck.adapters.tracing.footprints import Footprint, Masked, Routine, Site


class _Report(msgspec.Struct):
    # Each is described once, before its number is first used.
    routines: dict[int, Routine]
    ran: dict[int, list[Site]]
    origins: list[list[tuple[int, int]]]
    thrown: list[list[tuple[int, int]]]
    # Each is a site, and then what Masked holds.
    masked: dict[int, list[tuple[int, int, int, int]]] = {}


class Reader:
    def __init__(self) -> None:
        self._routines: dict[int, Routine] = {}

    def read(self, lines: Iterable[str | bytes]) -> Footprint:
        whole, known = Footprint(), self._routines
        for line in lines:
            report = msgspec.json.decode(line, type=_Report)
            known |= report.routines
            ran = {known[number]: set(sites) for number, sites in report.ran.items()}
            origins, thrown = (
                [tuple((known[n], at) for n, at in stack) for stack in stacks]
                for stacks in (report.origins, report.thrown)
            )
            masked = {
                (known[number], (at, arm)): Masked(guard, weight)
                for number, rows in report.masked.items()
                for at, arm, guard, weight in rows
            }
            whole.add(Footprint(ran, origins, thrown, masked))
        return whole
