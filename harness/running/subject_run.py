"""The plan for one live subject, and its results as they come in."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import partial
from typing import Any

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import unknown
from rotcheck.contract.subject import SubjectInfo, split_binding
from rotcheck.running import tasks
from rotcheck.running.journal import Entry
from rotcheck.running.pools import Pool
from rotcheck.running.tasks import Target
from rotcheck.suites.checks.catalog import functions_selected, is_optional, unsupported_reason
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import Effort
from rotcheck.suites.engine.tally import Tally
from rotcheck.suites.engine.trial import examiner_for
from rotcheck.suites.engine.units import Unit, effort_for
from rotcheck.suites.explain.verdict import plain_result
from rotcheck.suites.offline.playback import Playback
from rotcheck.suites.outcome.coverage import Reach, combined
from rotcheck.suites.outcome.findings import Finding, findings
from rotcheck.suites.outcome.results import CheckResult, SubjectResult

Saved = Mapping[str, Sequence[Sequence[float]]]
# Small units travel together, up to this many sweep cases or this many units.
_BUNDLE_CASES = 2**14
_BUNDLE_UNITS = 48


class SubjectRun:
    def __init__(
        self,
        label: str,
        target: Target,
        info: SubjectInfo,
        check_ids: Sequence[str],
        effort: Effort,
        seed: int,
        saved: Saved,
        every_binding: bool = True,
        coverage: bool = False,
        aiming: bool = False,
        only: Sequence[str] = (),
    ) -> None:
        self._coverage, self._aiming = coverage, aiming
        # With `coverage`: what the units reached, and what hindered finding that out.
        self.reach: list[Reach] = []
        self.untraced = ""
        self.label = label
        self.target = target
        self.results: dict[str, CheckResult] = {}
        self._ids: list[str] = []
        self._effort, self._seed, self._saved = effort, seed, saved
        # Planning reads what the subject declared, and never calls it.
        self.session = Session(Playback(info, np.empty(0)), target.limits)
        # For each check that calls the subject.
        self._efforts: dict[str, Effort] = {}
        self._tallies: dict[str, dict[int, Tally]] = {}
        for check_id in check_ids:
            own = CheckId.parse(check_id)
            further = self.session.further_bindings(own.binding) if every_binding else []
            for name in self._wanted(check_id, [own.binding, *further], only):
                examiner = examiner_for(self.session, str(own.with_binding(name)))
                reason = unsupported_reason(examiner.session, examiner.check)
                # A gate must see that a check of its baseline is gone.
                if reason and is_optional(examiner.check) and examiner.id not in saved:
                    continue
                self._ids.append(examiner.id)
                if reason:
                    self.results[examiner.id] = plain_result(examiner, Tally(), reason)
                else:
                    self._efforts[examiner.id] = effort_for(examiner, effort)

    def _wanted(self, check_id: str, bindings: list[str], only: Sequence[str]) -> list[str]:
        """Those of `bindings` that call a function which --only names, if it names any."""
        if not (functions := functions_selected(check_id, only)):
            return bindings
        offers = self.session.info.operations
        named = {key: offer.function or split_binding(key)[1] for key, offer in offers.items()}
        called = {
            key
            for key, function in named.items()
            if function and any(fnmatchcase(function, glob) for glob in functions)
        }
        if not called:
            # Earlier releases ran every binding for such a name, and their baselines must hold.
            if self._saved:
                return bindings
            known = filter(None, named.values())
            raise unknown(f"function of {self.label} in --only", functions[0], known)
        operation = CheckId.parse(check_id).operation
        routes = ((name, self.session.using(name).routes.get(operation)) for name in bindings)
        return [name for name, route in routes if route and route.native in called]

    @property
    def size(self) -> int:
        """In units."""
        return sum(effort.units for effort in self._efforts.values())

    @property
    def supported(self) -> list[str]:
        """The ids of the checks that call the subject."""
        return list(self._efforts)

    def checks(self) -> list[CheckResult]:
        return [self.results[check_id] for check_id in self._ids if check_id in self.results]

    def restore(self, entry: Entry) -> int:
        """Take in finished work; the number of units that it adds."""
        if entry.result is not None:
            self.results[entry.check] = entry.result
            return 0 if self._tallies.pop(entry.check, None) else 1
        if entry.tally is not None:
            self._tallies.setdefault(entry.check, {})[entry.index] = entry.tally
        return 1

    def schedule(self, pool: Pool, report: Callable[[Entry, int], None]) -> None:
        """Queue what is left. `report` gets each finished piece and its size in units."""

        def finish(entry: Entry) -> None:
            report(entry, self.restore(entry))
            conclude_if_ready(entry.check)
            if len(self.results) == len(self._ids):
                self._confirm(pool)

        def conclude_if_ready(check_id: str) -> None:
            parts = self._tallies.get(check_id, {})
            if len(parts) == self._efforts[check_id].units:
                # Merged in order, so that ties fall the same way wherever the units ran.
                whole = Tally()
                for index in sorted(parts):
                    whole.merge(parts[index])
                task = partial(tasks.conclude_check, self.target, self._unit(check_id, 0), whole)
                pool.add(task, lambda result: finish(Entry(self.label, check_id, result=result)))

        def receive(units: list[Unit], done: list[CheckResult | Tally]) -> None:
            for unit, item in zip(units, done, strict=True):
                if isinstance(item, Tally):
                    finish(Entry(self.label, unit.check, unit.index, tally=item))
                else:
                    finish(Entry(self.label, unit.check, result=item))

        def receive_traced(units: list[Unit], found: tuple[list[Any], list[Reach], str]) -> None:
            done, reach, trouble = found
            self.reach, self.untraced = combined([*self.reach, *reach]), self.untraced or trouble
            receive(units, done)

        def bundles() -> Iterator[tuple[Callable[..., Any], ...]]:
            for units in self._bundles(pool.runs_here):
                if self._coverage:
                    from rotcheck.running import tracing

                    task = partial(tracing.run_units, self.target, units, self._aiming)
                    yield task, partial(receive_traced, units)
                else:
                    yield partial(tasks.run_units, self.target, units), partial(receive, units)

        for check_id in list(self._tallies):
            conclude_if_ready(check_id)
        if len(self.results) == len(self._ids):
            # A journal holds the results as they were before this step.
            self._confirm(pool)
        pool.feed(bundles())

    def _confirm(self, pool: Pool) -> None:
        """Before a fault is blamed on one input, try that alone in a fresh process."""

        def settle(finding: Finding, recurs: bool) -> None:
            doubted = {(part.id, part.kind) for part in finding.checks + finding.consequences}
            for check in () if recurs else self.results.values():
                for part in (check, *check.others):
                    if (part.id, part.kind) in doubted:
                        part.recurs, part.diagnosis, part.reproduction = False, None, None

        info = self.session.info
        whole = SubjectResult(name="", version="", precision=info.precision, checks=self.checks())
        for finding in findings(whole) if isinstance(self.target.subject, str) else ():
            lead, witness = finding.lead, finding.witness
            # The protocol has already tried a crash again.
            untried = lead.recurs and lead.status != "error" and not lead.read_as
            # A failure that takes a batch is known not to recur alone.
            untried &= not (witness and witness.calls and witness.calls[-1].behind)
            if witness and untried and finding.grade != "convention":
                task = partial(tasks.recurs_afresh, self.target, lead.id, witness.row)
                pool.add(task, partial(settle, finding))

    def _unit(self, check_id: str, index: int) -> Unit:
        saved = () if index else tuple(map(tuple, self._saved.get(check_id, ())))
        return Unit(check_id, index, self._seed, self._effort, saved)

    def _groups(self) -> Iterator[list[Unit]]:
        """The units that are left. Those of one function and region go together, to share work."""
        regions: dict[tuple[str, str], dict[str, list[str]]] = {}
        for check_id in self._efforts:
            own = CheckId.parse(check_id)
            bindings = regions.setdefault((own.operation, own.region), {})
            bindings.setdefault(own.binding, []).append(check_id)
        for ids in (ids for bindings in regions.values() for ids in bindings.values()):
            counts = {key: self._efforts[key].units for key in ids}
            for index in range(max(counts.values())):
                left = (key for key in ids if index < counts[key] and key not in self.results)
                units = [
                    self._unit(k, index) for k in left if index not in self._tallies.get(k, ())
                ]
                if units:
                    yield units

    def _bundles(self, singly: bool) -> Iterator[list[Unit]]:
        bundle: list[Unit] = []
        cases = 0
        for units in self._groups():
            bundle += units
            cases += sum(self._efforts[unit.check].sweep for unit in units)
            if singly or cases >= _BUNDLE_CASES or len(bundle) >= _BUNDLE_UNITS:
                yield bundle
                bundle, cases = [], 0
        if bundle:
            yield bundle
