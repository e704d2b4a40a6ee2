"""Cross-validation: the same inputs go to every subject, and their answers meet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from rotcheck.contract.check_ids import CheckId
from rotcheck.contract.operations import OPERATIONS, fields, unpack
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks.catalog import accuracy_checks, catalog
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.checks.records import judge_of
from rotcheck.suites.engine.cases import generator, sweep
from rotcheck.suites.engine.trial import Examiner, bare_witness
from rotcheck.suites.kinds import kind_of, rotation_kind
from rotcheck.suites.oracle import metrics
from rotcheck.suites.oracle.forms import read
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import Disagreement

_CASES = 32
# Rounding the first three to float32 changes the question. Gaps on non-unit input grow with the
# norm, and would drown every other.
_LEFT_OUT = ("large-angle", "tiny-vector", "huge-vector", "non-unit")


@dataclass
class Answers:
    """One subject's answers in one region. Rotations are reduced to quaternions."""

    values: Array
    error: Array
    off: Array
    eps: float


@cache
def _shared_rows(check_id: str, seed: int) -> Array:
    check = catalog()[check_id]
    rows = sweep(check, generator(seed, f"shared {check_id}"), _CASES).rows
    return np.concatenate([check.listed[: _CASES // 2], rows])


def collect(session: Session, check_ids: Sequence[str], seed: int) -> dict[str, Answers]:
    """The subject's answers to the shared inputs of those checks that suit a comparison."""
    found, wanted = {}, set(check_ids)
    for name in session.routes:
        for check in accuracy_checks(name, session.precision_of(name)):
            examiner = Examiner(session, check)
            if check.id not in wanted or examiner.excuse or check.region.name in _LEFT_OUT:
                continue
            # The check itself reports a crash, so none is worth a second restart here.
            examiner.hazards.budget = 1
            trial = examiner.evaluate(rounded(_shared_rows(check.id, seed), check.precision))
            # A choice, declared or not, is no disagreement about a rotation.
            if trial.departure() or any(failing.habit for failing in trial.failures()):
                continue
            values, outcome = trial.outputs, trial.outcome
            if judge_of(name).metric in metrics.ROTATIONS:
                with np.errstate(all="ignore"):
                    wide = [*map(trial.probe.wide, outcome.actual)]
                    wide = read(outcome.fields, wide) if OPERATIONS[name].form else wide
                    values = narrow(rotation_kind(outcome.metric, outcome.sequence).quat(wide))
            found[check.id] = Answers(values, trial.error, trial.failing, check.eps)
    return found


def _gaps(operation: str, a: Answers, b: Answers) -> Array:
    metric = judge_of(operation).metric
    form = fields("q:quat") if metric in metrics.ROTATIONS else OPERATIONS[operation].outputs
    metric = Metric.QUATERNION if metric in metrics.ROTATIONS else metric
    with np.errstate(all="ignore"):
        gaps = kind_of(metric, form).gap(unpack(form, a.values), unpack(form, b.values))
        # Where two right answers lie far apart, the question has more than one.
        explained = 2 * (a.error + b.error) + 64 * max(a.eps, b.eps)
    return np.where(np.isfinite(gaps) & (a.off | b.off | (gaps <= explained)), gaps, 0)


def disagreements(answers: Mapping[str, dict[str, Answers]], seed: int) -> Iterator[Disagreement]:
    """For each pair of subjects and each operation, Euler sequences taken together."""
    for (first, ours), (second, theirs) in combinations(answers.items(), 2):
        widest: dict[str, tuple[float, str, int]] = {}
        for check_id in (check_id for check_id in ours if check_id in theirs):
            name = CheckId.parse(check_id).binding
            gaps, family = _gaps(name, ours[check_id], theirs[check_id]), OPERATIONS[name].family
            if family not in widest or gaps.max() > widest[family][0]:
                widest[family] = float(gaps.max()), check_id, int(gaps.argmax())
        for gap, check_id, row in widest.values():
            check = catalog()[check_id]
            sides = ((first, ours), (second, theirs))
            off = [label for label, own in sides if own[check_id].off[row]]
            yield Disagreement(
                operation=check.property.operation,
                subjects=(first, second),
                distance=gap,
                region=check.region.name,
                off=off,
                inputs=bare_witness(check, _shared_rows(check_id, seed)[row], "").inputs
                if off
                else {},
            )
