"""The record that declares an operation, and the way to find it.

Each module of rotcheck.suites.operations lists its own in RECORDS. Everything else reads them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Literal

import numpy as np

from rotcheck.contract.operations import IN_FORMS, OPERATIONS, Kind, Operation
from rotcheck.contract.precision import Array
from rotcheck.contract.profiles import Tier
from rotcheck.suites.checks.invalid import Spoiler
from rotcheck.suites.checks.model import Allowance, Outcome, Property
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.inputs.regions import Space
from rotcheck.suites.kinds import kind_of
from rotcheck.suites.kinds.base import ResultKind
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow, widen


@dataclass
class Answered:
    """A batch of cases with the subject's answers, in the wide type."""

    probe: Probe
    operation: Operation
    metric: Metric
    inputs: list[Array]
    outputs: list[Array]
    # The defect of length within the error that was measured last.
    defect: Array | None = None

    @property
    def kind(self) -> ResultKind:
        return kind_of(self.metric, self.operation.outputs, self.operation.sequence)

    def truths(self) -> tuple[Array, ...]:
        return answer(self.operation, self.inputs, self.probe.session.dtype, self.probe.count)

    def truth(self) -> Array:
        """Of an operation with one result."""
        (only,) = self.truths()
        return only

    def against(self, *truths: Array) -> Array:
        return self.with_defect(*self.kind.error(self.outputs, truths))

    def with_defect(self, angle: Array, defect: Array | None) -> Array:
        self.defect = defect
        if defect is not None and (defect > 0.999).any():
            for result, values in zip(self.operation.outputs, self.outputs, strict=True):
                if result.kind is Kind.QUAT:
                    # With next to no length it is no rotation, so it is at no angle to one.
                    angle = np.where(narrow(qa.length(values)) < 1e-3, 0, angle)
        return angle if defect is None else np.asarray(np.maximum(angle, defect))


def forward(case: Answered) -> Array:
    return case.against(*case.truths())


# Takes the answers and their plain outcome, and gives the outcome under a choice.
Reading = Callable[[Answered, Outcome], Outcome]
# Takes an operation, and gives properties of it.
Law = Callable[[Operation], Iterable[Property]]


@dataclass(frozen=True)
class Judge:
    tier: Tier
    metric: Metric
    error: Callable[[Answered], Array] = field(default=forward)
    # Takes the inputs, and gives an angle that they state other than as a field of its own.
    turn: Callable[..., Array] | None = None
    # What else is a right answer under a choice.
    under: Mapping[str, Reading] = field(default_factory=dict)
    # Takes the inputs, and gives the factor on a difference that makes it comparable.
    scale: Callable[..., Array] | None = None
    # Whether a tie has an answer along each of two arcs; `answer` then takes `other_way`.
    arcs: bool = False
    # Takes the inputs, and gives the w of a product, by whose sign sound code may negate it.
    product_w: Callable[..., Array] | None = None
    # Takes the inputs, and gives the most by which a change of them can move the answer.
    gain: Callable[..., Array | float] = field(default=lambda *_: 4)
    # Error that is due to the question, such as its condition number.
    allowances: Callable[[Answered], Sequence[Allowance]] = field(default=lambda _: ())


@dataclass(frozen=True)
class Record:
    name: str
    # Takes the subject's epsilon, and gives the regions with their singular sets.
    space: Callable[[float], Space]
    # Takes the inputs in the wide type, and gives one right answer.
    answer: Callable[..., Array | tuple[Array, ...]]
    judge: Judge
    # The ways to spoil its first input so that there is no right answer.
    invalid: Sequence[Spoiler] = ()
    # Beyond those of checks/per_operation.py, which follow from the signature and the regions.
    laws: Sequence[Law] = ()
    # What becomes of the result when the last quaternion among the inputs is negated.
    on_negation: Literal["same", "negated", "unrelated"] = "same"
    # The singular sets that do their most harm here, and so are always plotted.
    plots: tuple[str, ...] = ()
    # What its results are, which follows from them and the judge's metric.
    kind: ResultKind = field(init=False)

    def __post_init__(self) -> None:
        operation = OPERATIONS[self.name]
        try:
            kind = kind_of(self.judge.metric, operation.outputs, operation.sequence)
        except ValueError as error:
            raise ValueError(f"the record of {self.name} is not usable: {error}") from None
        object.__setattr__(self, "kind", kind)


@cache
def records() -> dict[str, Record]:
    package = import_module("rotcheck.suites.operations")
    modules = (
        import_module(f"{package.__name__}.{m.name}") for m in iter_modules(package.__path__)
    )
    found = {record.name: record for module in modules for record in module.RECORDS}
    return {name: found[name] for name in OPERATIONS}


@cache
def record_of(name: str) -> Record:
    if name in IN_FORMS:
        # That module builds on this one.
        found: Record = import_module("rotcheck.suites.checks.lifting").lifted(IN_FORMS[name])
        return found
    return records()[name]


def judge_of(name: str) -> Judge:
    return record_of(name).judge


@cache
def space_of(name: str, eps: float) -> Space:
    """The inputs of an operation, for a subject with machine epsilon `eps`."""
    return record_of(name).space(eps)


def answer(
    operation: Operation, inputs: Sequence[Array], dtype: Any, count: int
) -> tuple[Array, ...]:
    """The outputs of `operation` for `count` cases, computed in `dtype`."""
    result = record_of(operation.name).answer(*(widen(array, dtype) for array in inputs))
    results = result if isinstance(result, tuple) else (result,)
    return results if inputs else tuple(widen(np.repeat([one], count, 0), dtype) for one in results)
