"""Judges answers that are already at hand: recorded ones, or ones altered to test a hypothesis."""

from dataclasses import dataclass

import msgspec
import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Declaration, Offer, Reply, SubjectInfo
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import Examiner, Trial


@dataclass
class Playback:
    """A subject that gives the same stored answers to any call."""

    info: SubjectInfo
    values: Array

    def call(self, operation: str, rows: Array) -> Reply:
        return Reply(self.values, np.zeros(len(rows), np.uint8))

    def close(self) -> None:
        """There is nothing to release."""


def rejudge(examiner: Examiner, rows: Array, outputs: Array, *choices: str) -> Trial:
    """The verdict of a direct check on canonical `outputs`, with more `choices` declared."""
    info = examiner.session.info
    plain = msgspec.structs.replace(
        info,
        conventions={},
        operations={examiner.check.property.operation: Offer()},
        choices=(*info.choices, *(Declaration(choice, "a hypothesis") for choice in choices)),
    )
    session = Session(Playback(plain, outputs), examiner.session.limits)
    return Examiner(session, examiner.check).evaluate(rows)
