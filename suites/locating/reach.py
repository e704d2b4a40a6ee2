"""What a traced copy tells of a subject's source: its numbers, and what no case reached."""

import numpy as np

from rotcheck.adapters.tracing.footprints import Footprint, Traced
from rotcheck.adapters.tracing.numbers import harvest
from rotcheck.adapters.tracing.text import Sources
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.locating.functions import Functions
from rotcheck.suites.outcome.coverage import Gap, Reach

_CASES = 32


def numbers_of(
    session: Session, operation: str, traced: Traced, sources: Sources
) -> tuple[float, ...]:
    """Those in the functions that the operation runs. They depend on no seed and no selection."""
    shadow = session.asking(traced)
    traced.take()
    for check in accuracy_checks(operation, session.precision_of(operation)):
        rows = sweep(check, generator(0, f"numbers of {check.id}"), _CASES).rows
        examiner = Examiner(shadow, check)
        # Choices are found out on the judged subject alone.
        examiner.terms = []
        examiner.evaluate(np.concatenate([check.listed, rows]))
    ran = traced.take().ran
    return harvest([routine for routine in ran if routine.role != "binding"], sources)


def reach_of(footprint: Footprint, sources: Sources) -> list[Reach]:
    """Of each function of the library that ran."""
    found = []
    for routine in Functions(footprint, sources).library:
        sites = [site for site in routine.sites if sources.is_statement(routine, site)]
        missed: dict[int, list[int]] = {}
        for line, arm in sorted(set(sites) - footprint.ran[routine]):
            missed.setdefault(line, []).append(arm)
        gaps = [
            Gap(line, arms, sources.excerpt(routine.file, line)) for line, arms in missed.items()
        ]
        # A test that ran stands between two branches that did not.
        tests = (s for s in footprint.ran[routine] if sources.is_test(routine.file, s[0]))
        if lines := sorted({line for line, _ in (*sites, *tests)}):
            found.append(Reach(routine.file, routine.name, routine.first, lines, gaps))
    return found
