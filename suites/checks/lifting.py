"""Lifts the record of an operation on quaternions into another form, such as matrices.

The subject gets and gives that form only. The oracle reads exactly those numbers as quaternions,
in its wider type, and the plain record then applies.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from rotcheck.contract.operations import IN_FORMS, OPERATIONS, Field, Kind, Operation
from rotcheck.contract.operations import fields_in_form as in_form
from rotcheck.contract.precision import Array, rounded
from rotcheck.suites.checks import allowances
from rotcheck.suites.checks.forms import form_named
from rotcheck.suites.checks.judges import judged
from rotcheck.suites.checks.model import Allowance, Outcome, Property
from rotcheck.suites.checks.outputs import has_defect
from rotcheck.suites.checks.probe import Probe
from rotcheck.suites.checks.records import Answered, Judge, Record, record_of
from rotcheck.suites.inputs.form_spaces import space_in_form, to_form, to_quaternions
from rotcheck.suites.oracle import forms
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.oracle.wide import narrow

# Laws about the four numbers of a quaternion, and not about its rotation.
_ALGEBRA = ("hamilton", "sign", "unit-norm")
_ORTHOGONAL = has_defect(
    "orthogonality", "the result is orthogonal", Metric.ORTHOGONAL, ["general"]
)


def _has_quaternion(fields: Sequence[Field]) -> bool:
    return any(field.holds_quaternions for field in fields)


def _outcome_in_form(outcome: Outcome, form: str, actual: tuple[Array, ...]) -> Outcome:
    """The same errors, shown on the subject's own `actual` results."""

    def expected(rows: slice) -> tuple[Array, ...]:
        plain = outcome.expected
        values = plain(rows) if callable(plain) else [array[rows] for array in plain]
        return to_form(form, outcome.fields, values) if values else ()

    fields = in_form(outcome.fields, form)
    return replace(outcome, fields=fields, actual=actual, expected=expected, under={})


def _judge(operation: Operation, plain: Record) -> Judge:
    base, judge, form = OPERATIONS[plain.name], plain.judge, form_named(operation.form)
    quaternions = partial(to_quaternions, operation.form, base.inputs)

    def lowered(case: Answered) -> Answered:
        outputs = forms.read(operation.outputs, case.outputs)
        return Answered(case.probe, base, judge.metric, quaternions(case.inputs), outputs)

    def error(case: Answered) -> Array:
        found = judge.error(own := lowered(case))
        case.defect = own.defect
        return found

    def extras(case: Answered) -> Sequence[Allowance]:
        pairs = zip(operation.inputs, case.inputs, strict=True)
        turns = [form.turn(narrow(x)) for f, x in pairs if form.turn and forms.form_of(f)]
        own = [allowances.large_angle(case.probe, turn) for turn in turns]
        # Most judges have none, and reading the case again is costly.
        return [*own, *(judge.allowances(lowered(case)) if _has_allowances(judge) else ())]

    def long_path(case: Answered, outcome: Outcome) -> Outcome:
        own = lowered(case)
        other = judged(case.probe, base.name, own.inputs, own.outputs).under["long_path"]()
        return _outcome_in_form(other, operation.form, outcome.actual)

    def on_inputs(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *inputs: function(*quaternions(inputs))

    # Of the choices about results, only the arc is left, and a matrix does not single one out.
    has_arcs = "long_path" in judge.under and operation.form != "matrix"
    return replace(
        judge,
        tier=form.tier if judge.tier == "standard" else judge.tier,
        error=error,
        allowances=extras,
        under={"long_path": long_path} if has_arcs else {},
        turn=judge.turn and on_inputs(judge.turn),
        scale=judge.scale and on_inputs(judge.scale),
        product_w=judge.product_w and on_inputs(judge.product_w),
        gain=on_inputs(judge.gain),
    )


def _has_allowances(judge: Judge) -> bool:
    return judge.allowances is not Judge(judge.tier, judge.metric).allowances


class _Interpreter(Probe):
    """Lets a law that is written for quaternions call a subject that has another form.

    The law sees quaternions. Whenever it passes one on, the subject gets the very numbers from
    which that was read, so nothing is converted between two calls.
    """

    def __init__(self, probe: Probe, form: str) -> None:
        vars(self).update(vars(probe))
        self._probe, self._form, self._in_chain = probe, form, False
        # By the identity of a quaternion, which is kept alive for that: the subject's numbers.
        self._sources: dict[int, tuple[Array, Array]] = {}

    def read(self, fields: Sequence[Field], arrays: Sequence[Array]) -> list[Array]:
        """`fields` are the plain ones."""
        wide = [*map(self.wide, arrays)]
        found = to_quaternions(self._form, fields, wide, aligned=True, with_defect=True)
        for index, field in enumerate(fields):
            if field.kind is Kind.QUAT:
                self._sources[id(found[index])] = found[index], arrays[index]
            else:
                found[index] = arrays[index]
        return found

    def written(self, field: Field, values: Array) -> Array:
        if id(values) in self._sources:
            return self._sources[id(values)][1]
        if field.kind is not Kind.QUAT or values.shape[1:] != (4,):
            return values
        # The law has worked this one out itself.
        (own,) = to_form(self._form, [field], [self.wide(values)])
        return rounded(narrow(own), self.session.precision)

    def call_all(self, name: str, *inputs: Array) -> tuple[Array, ...]:
        plain, given = OPERATIONS[name], map(self.written, OPERATIONS[name].inputs, inputs)
        outputs = self._probe.call_all(_name_in(self._form, name), *given)
        # A chain only passes results on, so just its end is read.
        return outputs if self._in_chain else tuple(self.read(plain.outputs, outputs))

    def repeat(self, rounds: int, state: Array, step: Callable[[Array], Array]) -> Array:
        quat = Field("q", Kind.QUAT)
        self._in_chain = True
        end = self._probe.repeat(rounds, self.written(quat, state), step)
        self._in_chain = False
        return self.read([quat], [end])[0]

    def shown(self, outcome: Outcome) -> Outcome:
        """The law's outcome, in the subject's own numbers."""
        actual = tuple(map(self.written, outcome.fields, outcome.actual))
        own = _outcome_in_form(outcome, self._form, actual)
        if not callable(other := outcome.expected):
            pairs = zip(outcome.fields, other, strict=False)
            if all(field.kind is not Kind.QUAT or id(x) in self._sources for field, x in pairs):
                own.expected = tuple(map(self.written, outcome.fields, other))
        if (rounds := self.trace.rounds) and self._form != "matrix":
            # Three numbers hold a rotation less finely than four, and every step rounds them.
            extra = np.full(self.count, 4 * rounds * self.session.eps)
            own.allowances = [*own.allowances, ("the rounding of each step", lambda: extra)]
        return own


def _name_in(form: str, name: str) -> str:
    return f"{name}.{form}" if f"{name}.{form}" in IN_FORMS else name


def _holds_in_any_form(prop: Property, form: str) -> bool:
    """Not a law about a quaternion's sign or length, nor one that converts a quaternion."""
    called = (OPERATIONS[_name_in(form, name)] for name in prop.needs)
    converts = any(_has_quaternion(other.inputs + other.outputs) for other in called)
    normalises = "unit_input" in prop.choices and _has_quaternion(prop.fields)
    return not (prop.name in _ALGEBRA or converts or normalises)


def _law_in_form(operation: Operation, prop: Property) -> Property:
    form = operation.form

    def measure(probe: Probe, *inputs: Array) -> Outcome:
        interpreter = _Interpreter(probe, form)
        return interpreter.shown(prop.measure(interpreter, *interpreter.read(prop.fields, inputs)))

    is_own = prop.fields == OPERATIONS[prop.operation].inputs
    arc = ("long_path",) if "long_path" in record_of(operation.name).judge.under else ()
    return replace(
        prop,
        operation=operation.name,
        also=tuple(_name_in(form, name) for name in prop.also),
        measure=measure,
        fields=operation.inputs if is_own else in_form(prop.fields, form),
        space=cache(partial(space_in_form, form, prop.fields, prop.space)),
        choices=(*prop.choices, *arc),
    )


def _laws(plain: Record, operation: Operation) -> Iterator[Property]:
    if [field.role for field in operation.outputs] == ["rotation"] and operation.inputs:
        yield from _ORTHOGONAL(operation)
    for law in plain.laws:
        for prop in law(OPERATIONS[plain.name]):
            if _holds_in_any_form(prop, operation.form):
                yield _law_in_form(operation, prop)


def lifted(operation: Operation) -> Record:
    """The record of one of IN_FORMS."""
    plain, base, form = record_of(operation.family), OPERATIONS[operation.family], operation.form

    def answer(*inputs: Array, **options: bool) -> tuple[Array, ...] | Array:
        found = plain.answer(*to_quaternions(form, base.inputs, inputs), **options)
        results = found if isinstance(found, tuple) else (found,)
        if not inputs:
            return tuple(one[0] for one in to_form(form, base.outputs, [x[None] for x in results]))
        own = to_form(form, base.outputs, results)
        return own if isinstance(found, tuple) else own[0]

    takes_rotation = _has_quaternion(base.inputs[:1])
    return replace(
        plain,
        name=operation.name,
        space=partial(space_in_form, form, base.inputs, plain.space, with_long=True),
        answer=answer,
        judge=_judge(operation, plain),
        invalid=form_named(form).invalid if takes_rotation else plain.invalid,
        laws=[partial(_laws, plain)],
    )
