"""A subject whose calls are seen on their way."""

from collections.abc import Callable
from dataclasses import dataclass

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.precision import Array
from rotcheck.contract.subject import Reply, Subject, SubjectInfo


@dataclass
class Watched:
    subject: Subject
    # Gets the operation, its rows and what came of them.
    see: Callable[[str, Array, Reply | SubjectCrashError], None]

    @property
    def info(self) -> SubjectInfo:
        return self.subject.info

    def call(self, operation: str, rows: Array) -> Reply:
        try:
            reply = self.subject.call(operation, rows)
        except SubjectCrashError as crash:
            self.see(operation, rows, crash)
            raise
        self.see(operation, rows, reply)
        return reply

    def close(self) -> None:
        """The subject is only borrowed."""
