"""Judges answers that are already at hand: recorded ones, or ones altered to test a hypothesis."""

from dataclasses import dataclass

import numpy as np

from rotcheck.contract.operations import OPERATIONS, unpack
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Declaration, Reply, SubjectInfo
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.engine.trial import Examiner, Trial


@dataclass
class Playback:
    """A subject that gives the same stored answers to any call."""

    info: SubjectInfo
    values: Array
    live = False

    def call(self, operation: str, rows: Array) -> Reply:
        return Reply(self.values, np.zeros(len(rows), np.uint8))

    def close(self) -> None:
        """There is nothing to release."""


def rejudge(
    examiner: Examiner, rows: Array, outputs: Array, *choices: str, like: Trial | None = None
) -> Trial:
    """The verdict of a first-hand check on canonical `outputs`, with more `choices` presumed."""
    operation = OPERATIONS[examiner.check.property.operation]
    probe = Probe(examiner.session, len(rows))
    presumed = [*(like.presumed if like else ()), *(Declaration(choice, "") for choice in choices)]
    with np.errstate(all="ignore"):
        answers = unpack(operation.outputs, outputs)
        outcome = judged(probe, operation.name, examiner.check.unpack(rows), answers)
        return Trial(examiner, rows, probe, outcome, presumed)
