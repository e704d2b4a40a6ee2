"""Uses a traced copy to find the constants in a subject's source, and the code that never ran."""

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
    """Return the constants in the functions that the operation runs, whatever the seed."""
    shadow = session.asking(traced)
    traced.take()
    for check in accuracy_checks(operation, session.precision_of(operation)):
        rows = sweep(check, generator(0, f"numbers of {check.id}"), _CASES).rows
        examiner = Examiner(shadow, check)
        # Conventions are worked out on the real subject only, and not on its traced copy.
        examiner.terms = []
        examiner.evaluate(np.concatenate([check.listed, rows]))
    ran = traced.take().ran
    return harvest([routine for routine in ran if routine.role != "binding"], sources)


def reach_of(footprint: Footprint, sources: Sources) -> list[Reach]:
    """Return the coverage of each library function that ran."""
    found = []
    for routine in Functions(footprint, sources).library:
        sites = [site for site in routine.sites if sources.is_statement(routine, site)]
        missed: dict[int, list[int]] = {}
        for line, arm in sorted(set(sites) - footprint.ran[routine]):
            missed.setdefault(line, []).append(arm)
        gaps = [
            Gap(line, arms, sources.excerpt(routine.file, line)) for line, arms in missed.items()
        ]
        # Include the conditions that ran, so that the unreached branches around one stay separate.
        tests = (s for s in footprint.ran[routine] if sources.is_test(routine.file, s[0]))
        if lines := sorted({line for line, _ in (*sites, *tests)}):
            found.append(Reach(routine.file, routine.name, routine.first, lines, gaps))
    return found
