"""se3_exp and se3_log: between a twist and a pose. Any twist that gives the pose back is right."""

import math

import numpy as np

from rotcheck.contract.operations import OPERATIONS, Operation
from rotcheck.contract.precision import Array
from rotcheck.suites.checks import invalid
from rotcheck.suites.checks.judges import alike
from rotcheck.suites.checks.laws import law, regions_of
from rotcheck.suites.checks.model import Allowance, Outcome
from rotcheck.suites.checks.outputs import in_range, unit_norm
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record
from rotcheck.suites.inputs.motion_spaces import poses, twists
from rotcheck.suites.inputs.regions import ZERO_ANGLE
from rotcheck.suites.inputs.rotation_spaces import from_zero
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import lie, metrics
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow
from rotcheck.suites.outcome.results import WRONG

_TWO_WAYS = ("general", "small-angle", "large-translation")


def _turn(twist: Array) -> Array:
    return qa.length(twist[:, 3:])


def _misses_pose(case: Answered) -> Array:
    # A full circle ends where it began, so the error is relative to the distance travelled.
    (twist,) = case.inputs
    miss = metrics.pose_gap(case.outputs, lie.se3_exp(twist), twist[:, :3])
    return case.with_defect(miss, metrics.norm_defect(case.outputs[0]))


def _misses_again(case: Answered) -> Array:
    return metrics.pose_gap(lie.se3_exp(case.outputs[0]), case.inputs, case.inputs[1])


def _long_way(case: Answered) -> list[Allowance]:
    """The longer twist has a linear part that grows without bound towards a full turn."""

    def extra() -> Array:
        short, taken = from_zero(narrow(case.inputs[0])), _turn(narrow(case.outputs[0]))
        rounding = 4 * case.probe.session.eps * 2 * math.pi / np.maximum(short, 1e-300)
        return np.where(taken > math.pi + 1e-3, np.minimum(rounding, WRONG), 0)

    return [("the rounding of a twist that goes the long way", extra)]


def _range(operation: Operation, outputs: tuple[Array, ...]) -> Outcome:
    excess = np.maximum(_turn(outputs[0]) - math.pi, 0)
    return Outcome(Metric.LENGTH, excess, operation.outputs, outputs, bounds=([0], [math.pi]))


def _log_undoes(probe: Probe, twist: Array) -> Outcome:
    again = probe.call("se3_log", *probe.call_all("se3_exp", twist))
    return alike(probe, "se3_log", [again], [twist])


def _exp_undoes(probe: Probe, q: Array, translation: Array) -> Outcome:
    again = probe.call_all("se3_exp", probe.call("se3_log", q, translation))
    return alike(probe, "se3_exp", again, [q, translation])


def _reversed(probe: Probe, twist: Array) -> Outcome:
    q, translation = map(probe.wide, probe.call_all("se3_exp", twist))
    back = qa.conjugate(q)
    inverse = [back, -qa.rotate(back, translation)]
    return alike(probe, "se3_exp", probe.call_all("se3_exp", -twist), inverse)


RECORDS = [
    Record(
        "se3_exp",
        space=twists,
        answer=lie.se3_exp,
        judge=Judge("accumulated", Metric.POSE, _misses_pose, turn=_turn),
        invalid=invalid.NUMBERS,
        laws=[
            unit_norm,
            law(
                "round-trip",
                "se3_log undoes it",
                _log_undoes,
                "twist:twist",
                "se3_log",
                space=regions_of(OPERATIONS["se3_exp"], *_TWO_WAYS),
            ),
            law(
                "reversed",
                "the negated twist gives the inverse motion",
                _reversed,
                "twist:twist",
                space=regions_of(OPERATIONS["se3_exp"], "general"),
            ),
        ],
        plots=(ZERO_ANGLE,),
    ),
    Record(
        "se3_log",
        space=poses,
        answer=lie.se3_log,
        judge=Judge("accumulated", Metric.TWIST, _misses_again, allowances=_long_way),
        invalid=invalid.QUATERNION,
        laws=[
            in_range(_range),
            law(
                "round-trip",
                "se3_exp undoes it",
                _exp_undoes,
                "q:quat translation:translation",
                "se3_exp",
                space=regions_of(OPERATIONS["se3_log"], *_TWO_WAYS, "half-turn"),
            ),
        ],
        plots=(ZERO_ANGLE,),
    ),
]
