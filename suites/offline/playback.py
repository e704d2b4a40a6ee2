"""A stand-in for a subject whose answers are already at hand, as in a recording."""

from dataclasses import dataclass

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, SubjectInfo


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
