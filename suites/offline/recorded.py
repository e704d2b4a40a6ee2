"""Judges a recording: its rows are sorted into the regions and held to the direct checks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from rotcheck.adapters.recordings import Chunk
from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import Operation, pack, unpack
from rotcheck.contract.precision import EPSILON, Array
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import SubjectInfo
from rotcheck.suites.causes import diagnose
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Session, Trace
from rotcheck.suites.checks.records import judge_of, record_of, space_of
from rotcheck.suites.conventions.layout import misreading
from rotcheck.suites.engine.cases import NO_FAMILY, Cases
from rotcheck.suites.engine.tally import Recorder
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.explain.reproduction import reproduction
from rotcheck.suites.explain.showing import case_of
from rotcheck.suites.explain.verdict import assembled, part_of
from rotcheck.suites.inputs.regions import is_unit_field
from rotcheck.suites.inputs.rotation_spaces import LARGEST_ANGLE
from rotcheck.suites.offline.playback import Playback
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.outcome.results import CheckResult
from rotcheck.suites.outcome.way import WRONG_ANSWER

DIGITS = "too few printed digits"
# Each check keeps this many failing rows, and as many passing ones, for its diagnosis.
_KEPT = 512
_CITED_LINES = 20
# Coarser than this, the digits cannot tell one region from the next.
_COARSEST = 1e-3

Key = TypeVar("Key")


@dataclass
class _Rows:
    lines: Array
    inputs: Array
    outputs: Array
    # The error that the rounding of the printed digits can cause.
    slack: Array
    # How precisely a number of about unit size is printed.
    resolution: Array

    def __getitem__(self, index: Array) -> "_Rows":
        return _Rows(*(array[index] for array in vars(self).values()))

    def plus(self, other: "_Rows") -> "_Rows":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Rows(*map(np.concatenate, pairs))


def _effect(operation: Operation, numbers: Sequence[Array], slack: Sequence[Array]) -> Array:
    """Return how much the rounding of all printed numbers can add to the measured error."""
    judge, taken = judge_of(operation.name), len(operation.inputs)
    kind, total = record_of(operation.name).kind, np.zeros(len(numbers[0]))
    for index, field in enumerate(operation.inputs + operation.outputs):
        values, loose = numbers[index], slack[index]
        size = qa.length(pack([values], len(total)))[:, None]
        if judge.scale and index >= taken:
            size = 1 / judge.scale(*numbers[:taken])[:, None]
        elif field.role == "raw" and index < taken:
            # An absolute change of an exponent is a relative one of its exponential.
            size = np.ones_like(size)
        elif not judge.scale:
            size = kind.yardstick(field, size, numbers[:taken], index >= taken)
        total += (pack([loose], len(total)) / np.where(size > 0, size, 1)).sum(axis=1)
    return total


def _rows_of(chunk: Chunk, operation: Operation) -> _Rows:
    fields = operation.inputs + operation.outputs
    table, slack = np.concatenate([chunk.inputs, chunk.outputs], axis=1), chunk.slack
    if chunk.looks_float32:
        slack = np.fmax(slack, np.abs(table) * EPSILON["float32"] / 2)
    slack = np.nan_to_num(slack, posinf=0)
    total = _effect(operation, unpack(fields, table), unpack(fields, slack))
    gain = judge_of(operation.name).gain(*unpack(operation.inputs, chunk.inputs))
    resolution = np.where(np.abs(table) <= 4, slack, 0).max(axis=1)
    return _Rows(chunk.lines, chunk.inputs, chunk.outputs, gain * total, resolution)


def _effective_eps(rows: _Rows, eps: float) -> float:
    """Return the epsilon of the printed digits, which act like a coarser precision."""
    return float(2.0 ** math.ceil(math.log2(rows.resolution.max(initial=eps))))


def _region_names(operation: Operation, rows: _Rows, eps: float) -> Array:
    """The region of each row; empty for an invalid input."""
    names = np.full(len(rows.lines), "", dtype=object)
    fields = unpack(operation.inputs, rows.inputs)
    # A quaternion or direction off unit length still lies near the same singular set.
    unit = [
        qa.times(values, 1 / qa.length(values)) if is_unit_field(field) else values
        for field, values in zip(operation.inputs, fields, strict=True)
    ]
    for attempt in (fields, unit):
        for region in space_of(operation.name, eps).regions:
            names[(names == "") & region.contains(*attempt)] = region.name
    names[~np.isfinite(rows.inputs).all(axis=1)] = ""
    return names


def _keep(kept: dict[Key, _Rows], key: Key, rows: _Rows, chosen: Array) -> None:
    more = rows[np.flatnonzero(chosen)[:_KEPT]]
    both = kept[key].plus(more) if key in kept else more
    kept[key] = both[np.arange(min(len(both.lines), _KEPT))]


class _Judged:
    """Judges the rows of the recording that fall in one check's region."""

    def __init__(self, check: Check, info: SubjectInfo, limits: Limits) -> None:
        self._playback = Playback(info, np.empty(0))
        self.examiner = Examiner(Session(self._playback, limits), check)
        self.recorder = Recorder(self.examiner)
        self.kept: dict[bool, _Rows] = {}
        self.failing: dict[str, _Rows] = {}
        # For each way of failing, the row that reports show.
        self._worst: dict[str, _Rows] = {}
        self.excused = 0

    def trial(self, rows: _Rows, trace: Trace | None = None) -> Trial:
        # The session reads every reply by the declared conventions.
        route = self.examiner.session.routes[self.examiner.check.property.operation]
        self._playback.values = route.outputs.to_native(rows.outputs)
        self.examiner.session.eps = _effective_eps(rows, self.examiner.check.eps)
        trial = self.examiner.evaluate(rows.inputs, trace)
        if rows.slack.any():
            trial.allow(DIGITS, rows.slack)
        return trial

    def add(self, rows: _Rows) -> None:
        trial = self.trial(rows)
        self.excused += int(np.sum((trial.error > trial.tolerance) & (trial.error <= rows.slack)))
        # The line number goes where a generated input stores the parameters it was built from.
        cases = Cases(rows.inputs, np.full(len(rows.lines), NO_FAMILY), rows.lines[None])
        self.recorder.record(trial, cases, slice(None))
        for failing in (True, False):
            _keep(self.kept, failing, rows, trial.failing == failing)
        for found in trial.failures():
            _keep(self.failing, found.key, rows, found.cases)
            shown = rows.lines == self.recorder.tally.failed[found.key].lead.dials[0]
            if shown.any():
                self._worst[found.key] = rows[np.flatnonzero(shown)[:1]]

    def sample(self) -> Trial:
        return self.trial(self.kept[True].plus(self.kept[False]))

    def result(self, general: "_Judged | None", first: _Rows) -> CheckResult:
        tally, examiner = self.recorder.finish(), self.examiner
        leads = [tally.worst, tally.departure and tally.departure[1]]
        for lead in filter(None, [*leads, *(failure.lead for failure in tally.failed.values())]):
            lead.witness.line = int(lead.dials[0])
        parts = []
        for key, failure in tally.failed.items():
            parts.append(part := part_of(examiner, tally, failure))
            rows, trace = self.failing[key], Trace()
            part.lines = rows.lines[:_CITED_LINES].tolist()
            case = self._worst[key]
            trial = self.trial(case, trace)
            trial = trial if failure.habit else trial.lenient
            part.reproduction = reproduction(trial, trace, float(case.slack[0]))
            if failure.kind == "off" and examiner.check.property.first_hand:
                self._diagnose(part, general, first, case)
        return assembled(examiner, tally, parts)

    def _diagnose(
        self, part: CheckResult, general: "_Judged | None", first: _Rows, shown: _Rows
    ) -> None:
        examiner = self.examiner
        # Angles in degrees may leave the general region empty, or nearly so.
        enough = general is not None and sum(len(r.lines) for r in general.kept.values()) >= 8
        ordinary = general.sample() if general and enough else None
        stored, slack = ordinary or self.trial(first), float(np.median(first.slack))
        read = partial(misreading, examiner.session, part.operation, stored, slack)
        # Trying every convention is slow, and on the general region's rows it is done once.
        asked = general if general and ordinary else self
        if layout := asked.examiner.session.fact("stored layout", part.operation, read):
            part.hint = layout.hint
        case = case_of(
            self.trial(shown.plus(self.kept[True]).plus(self.kept[False])), 0, WRONG_ANSWER
        )
        if case and layout and layout.explains(self.trial(shown)):
            case.misread = layout.diagnosis
        if case and (case.misread or not part.hint):
            part.diagnosis = diagnose(case)


def judge_recording(
    chunks: Iterable[Chunk],
    operation: Operation,
    info: SubjectInfo,
    limits: Limits,
    check_ids: Sequence[str],
) -> tuple[list[CheckResult], list[str]]:
    """The results of the checks that got any rows, and notes on the file."""
    checks = (catalog(info.precision)[check_id] for check_id in check_ids)
    direct = [c for c in checks if c.property.direct and c.property.operation == operation.name]
    direct = [check for check in direct if check.property.name != "computed"]
    judged = {check.id: _Judged(check, info, limits) for check in direct}
    notes: dict[str, str] = {}
    invalid: list[int] = []
    invalid_count = 0
    valid: dict[str, _Rows] = {}
    with np.errstate(all="ignore"):
        for chunk in chunks:
            rows = _rows_of(chunk, operation)
            if chunk.looks_float32:
                notes["digits"] = "every number is a float32; did you mean --precision float32?"
            elif chunk.digits_note:
                notes["digits"] = chunk.digits_note
            if rows.resolution.max() > _COARSEST:
                raise RotcheckError(f"{DIGITS} to judge anything: {notes['digits']}")
            names = _region_names(operation, rows, _effective_eps(rows, EPSILON[info.precision]))
            invalid_count += int(np.sum(names == ""))
            invalid += rows.lines[names == ""][: 5 - len(invalid)].tolist()
            _keep(valid, "first", rows, names != "")
            for check in direct:
                own = names == check.region.name
                if check.property.name == "roll-zero":
                    # A rounded input can look exactly locked when it was not.
                    own &= rows.slack == 0
                if own.any():
                    judged[check.id].add(rows[np.flatnonzero(own)])

        used = {name: one for name, one in judged.items() if one.kept}
        general = used.get(f"{operation.name}/accuracy/general")
        results = [one.result(general, valid["first"]) for one in used.values()]
    _blame_accuracy(results)
    if "digits" in notes:
        excused = sum(
            one.excused for name, one in used.items() if CheckId.parse(name).property == "accuracy"
        )
        notes["digits"] = (
            f"{DIGITS.capitalize()}: {notes['digits']}. The tolerance is widened by what that can "
            f"explain, which clears {excused} rows; a fault of that size would go unseen."
        )
    if invalid_count:
        lines = ", ".join(map(str, invalid)) + (", ..." if invalid_count > len(invalid) else "")
        notes["invalid"] = (
            f"{invalid_count} rows hold no valid input and were not judged (line {lines}). "
            f"Examples are a zero quaternion and an angle beyond {LARGEST_ANGLE:g} rad."
        )
    return results, list(notes.values())


def _blame_accuracy(results: list[CheckResult]) -> None:
    """Mark other failures in a region, such as of unit length, as caused by failing accuracy."""
    by_id = {result.id: result for result in results}
    for result in results:
        accuracy = by_id.get(f"{result.operation}/accuracy/{result.region}")
        if accuracy and accuracy is not result and accuracy.failed:
            for part in (result, *result.others):
                if part.failed and not part.hint:
                    part.cause = accuracy.id
