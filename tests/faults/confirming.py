"""The table of expected faults, and what it takes to confirm one."""

import math
from pathlib import Path
from typing import Literal

import msgspec

from rotcheck.suites.outcome.results import Grade


class Fault(msgspec.Struct, forbid_unknown_fields=True):
    confirmation: str
    grade: Grade | Literal["deviation"]
    checks: list[str] = []
    also: list[str] = []
    unanswered: bool = False
    precision: str = ""


class Library(msgspec.Struct, forbid_unknown_fields=True):
    version: str
    faults: list[Fault]

    def faults_in(self, precision):
        return [fault for fault in self.faults if fault.precision in ("", precision)]


TABLE = msgspec.toml.decode(
    Path(__file__).with_name("expected.toml").read_bytes(), type=dict[str, Library]
)


def other_version(name, version):
    """The reason to skip a library whose faults were confirmed in another release."""
    confirmed = TABLE[name].version
    return version != confirmed and f"confirmed for {name} {confirmed}, and this is {version}"


def confirm(control, error, name=""):
    """One measure is small on an easy input, which shows it sound, and large on a hard one."""
    assert control < 5e-6, f"{name}: the control is off by {control}"
    assert error > 1e-5 or math.isnan(error), f"{name}: the error is only {error}"
