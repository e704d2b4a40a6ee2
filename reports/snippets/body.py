"""Turns a Reproduction into the statements of a test."""

import textwrap
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from rotcheck.adapters.calling.invoke import MANNERS
from rotcheck.contract.operations import OPERATIONS, Operation, width
from rotcheck.contract.subject import split_binding
from rotcheck.reports.declarations import is_binding
from rotcheck.reports.snippets.language import WIDTH, Language
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import STATE, Argument, Reproduction, Snap, Step

# A bound this far out stands for none.
_UNBOUNDED = 1e299
# Compared as quaternions, so that every way of writing the same rotation is right.
_OTHER_FORMS = (Metric.EULER, Metric.AXIS_ANGLE, Metric.ROTVEC, Metric.MRP)
# Compared by what they stand for, which takes their numbers in the canonical order.
_BY_MEANING = {Metric.DECOMPOSITION: "decomposition_error", Metric.LOGARITHM: "logarithm_error"}


def needs_protocol(program: Reproduction) -> bool:
    unusual = any(step.preceded_by or step.manner for step in program.steps)
    return program.metric == Metric.UNCHANGED or unusual


def _operation(step: Step) -> Operation:
    if not is_binding(step.operation):
        raise ValueError(f"{step.operation!r} names no binding")
    return OPERATIONS[split_binding(step.operation)[0]]


def _number(value: float) -> str:
    return repr(float(value))


def _scaled(term: str, factor: float) -> str:
    if abs(factor) == 1:
        return term if factor > 0 else f"-{term}"
    return f"{term} * {_number(factor)}"


class Body:
    """Raises LookupError, TypeError or ValueError for a program that makes no sense."""

    def __init__(self, language: Language, program: Reproduction) -> None:
        self._language = language
        self._program = program
        self._metric = Metric(program.metric)
        self._outputs = _operation(program.steps[program.subject]).outputs
        sources = {argument.source for step in program.steps for argument in step.arguments}
        self._names = {i: f"step{i + 1}" for i in range(len(program.steps)) if i in sources}
        self._names |= {STATE: "got", program.subject: "got"}
        if program.against is not None:
            self._names[program.against] = "other"

    def lines(self) -> list[str]:
        language, program = self._language, self._program
        if self._metric is Metric.UNCHANGED:
            last = program.steps[program.subject]
            return self._call("assert not subject.changes_arguments", last)
        if self._metric is Metric.DERIVATIVE:
            return self._derivative()
        calls = [line for index in range(len(program.steps)) for line in self._step(index)]
        if program.repeat:
            calls = [
                *self._define(language.variable, "got", program.state),
                language.loop.format(program.repeat),
                *(language.indent + line for line in calls),
                *filter(None, [language.end_block]),
            ]
        return [*calls, *self._assertions()]

    def _derivative(self) -> list[str]:
        """For pytest only. The call itself asserts that every number is finite."""
        program = self._program
        step = replace(program.steps[0], manner="")
        if not program.branches:
            return self._call("subject.derivative", step)
        lines = self._call("got, jacobian = subject.derivative", step)
        lines += self._define("{} = ", "along", program.along)
        lines += ["slope = [sum(j * d for j, d in zip(row, along)) for row in jacobian]"]
        lines += ["branches = []  # right results, each with its slope"]
        for value, slope in program.branches:
            lines += self._define("{} = ", "value", value)
            lines += self._wrapped("branches.append((value, ", [[*map(_number, slope)]], "))")
        return [
            *lines,
            "_, expected = min(branches, key=lambda branch: largest_gap(got, branch[0]))",
            f"assert largest_gap(slope, expected) <= {_number(program.tolerance)}",
        ]

    def _list(self, items: Sequence[str]) -> str:
        return f"{self._language.brackets[0]}{', '.join(items)}{self._language.brackets[1]}"

    def _wrapped(self, head: str, groups: Sequence[Sequence[str]], tail: str) -> list[str]:
        """A list between `head` and `tail`: on one line, or else with a line for each group."""
        language = self._language
        room = WIDTH - language.margin - len(language.indent) * (2 if self._program.repeat else 1)
        whole = f"{head}{self._list([item for group in groups for item in group])}{tail}"
        if len(whole) <= room:
            return [whole]
        rows = (
            language.indent + row
            for group in groups
            for row in textwrap.wrap(", ".join(group) + ",", room - 4, break_on_hyphens=False)
        )
        return [head + language.brackets[0], *rows, language.brackets[1] + tail]

    def _define(self, form: str, name: str, values: Sequence[float]) -> list[str]:
        numbers = [*map(_number, values)]
        return self._wrapped(form.format(name), [numbers], self._language.end_statement)

    def _terms(self, argument: Argument) -> list[str]:
        if argument.source is None:
            return [*map(_number, argument.values)]
        name, places = self._names[argument.source], range(min(argument.count, 9))
        return [_scaled(f"{name}[{argument.start + i}]", argument.factor) for i in places]

    def _call(self, function: str, step: Step) -> list[str]:
        language, operation = self._language, _operation(step)
        head = f'{function}("{step.operation}", {language.borrow}'
        groups: list[list[str]] = []
        terms = [term for argument in step.arguments for term in self._terms(argument)]
        if len(terms) != width(operation.inputs):
            raise ValueError(f"{operation.name} does not take {len(terms)} numbers")
        for field in operation.inputs:
            for _ in range(field.shape[0] if len(field.shape) == 2 else 1):
                size = field.shape[-1] if field.shape else 1
                groups.append(terms[:size])
                terms = terms[size:]
        if step.manner:
            if step.manner not in MANNERS:
                raise ValueError(f"{step.manner!r} is no way to hand over arguments")
            return self._wrapped(head, groups, f', manner="{step.manner}")')
        if not step.preceded_by:
            return self._wrapped(head, groups, f"){language.end_statement}")
        rows = [[self._list([*map(_number, row)])] for row in step.preceded_by]
        *first, last = self._wrapped(head, groups, ", after=")
        rest = self._wrapped(last, rows, ")")
        return [*first, *rest]

    def _step(self, index: int) -> list[str]:
        language, name = self._language, self._names.get(index)
        target = "" if name is None else language.constant.format(name)
        if self._program.repeat and index == self._program.subject:
            target = "got = "
        return self._call(target + language.call, self._program.steps[index])

    def _apply(self, function: str, *lists: str) -> str:
        return f"{function}({', '.join(self._language.borrow + one for one in lists)})"

    def _reordered(self, name: str = "got") -> str:
        order = self._program.order
        signs = self._program.signs or [1.0] * len(order)
        if order == sorted(order) and -1 not in signs:
            return name
        return self._list([_scaled(f"{name}[{i}]", s) for i, s in zip(order, signs, strict=True)])

    def _first_field(self) -> str:
        first, *rest = self._outputs
        return self._list([f"got[{i}]" for i in range(first.width)]) if rest else "got"

    def _as_quaternion(self, name: str) -> str:
        program, borrow = self._program, self._language.borrow
        if self._metric is Metric.EULER:
            axes = "".join("xyz"[axis] for axis, _ in program.turns)
            angles = self._list([_scaled(f"{name}[{i}]", program.unit) for _, i in program.turns])
            return f'from_turns("{axes}", {borrow}{angles})'
        if self._metric is Metric.AXIS_ANGLE:
            return f"from_axis_angle({borrow}{name}, {_scaled(f'{name}[3]', program.unit)})"
        return self._apply("from_mrp" if self._metric is Metric.MRP else "from_rotvec", name)

    def _error(self, right: str) -> str:
        if self._metric is Metric.QUATERNION:
            return self._apply("rotation_error", "got", right)
        if self._metric in _OTHER_FORMS:
            return self._apply("rotation_error", "q_got", f"q_{right}")
        if function := _BY_MEANING.get(self._metric):
            return self._apply(function, self._reordered(), self._reordered(right))
        if self._metric in (Metric.POSE, Metric.TWIST):
            poses = [self._reordered(), self._reordered(right)]
            if self._metric is Metric.TWIST:
                poses = [self._apply("from_twist", twist) for twist in poses]
            return f"{self._apply('pose_error', *poses)[:-1]}, {_number(self._program.extent)})"
        function = "relative_error" if self._metric is Metric.RELATIVE else "largest_gap"
        return self._apply(function, "got", right)

    def _at_most(self, left: str, right: str) -> str:
        return self._language.at_most.format(left=left, right=right)

    def _bounds(self, tolerance: str) -> Iterator[str]:
        for index, (low, high) in enumerate(
            zip(self._program.low, self._program.high, strict=True)
        ):
            number, top = f"got[{index}]", f"{_number(high)} + {tolerance}" if high else tolerance
            if high >= _UNBOUNDED:
                continue
            if low == -high:
                yield self._at_most(self._language.magnitude.format(number), top)
            else:
                yield self._at_most(f"{_number(low)} - {tolerance}", number)
                yield self._at_most(number, top)

    def _snap(self, snap: Snap) -> Iterator[str]:
        language = self._language
        gap = f"{self._names[snap.step]}[{snap.position}]"
        if snap.pole:
            gap += f" {'-' if snap.pole > 0 else '+'} {_number(abs(snap.pole))}"
        at_pole = f"{language.magnitude.format(gap)} <= {snap.blur:.3e}"
        extra = language.choice.format(condition=at_pole, a=_number(snap.extra), b="0.0")
        yield f"{language.marker} An answer that snaps to the pole may be further off."
        yield language.scalar.format("snap") + extra + language.end_statement

    def _assertions(self) -> Iterator[str]:
        language, program, metric = self._language, self._program, self._metric
        in_own_unit = metric in (Metric.ANGLE, Metric.RANGE, Metric.ENTRIES)
        tolerance = _number(program.tolerance / (program.unit if in_own_unit else 1))
        if metric is Metric.RANGE:
            yield from self._bounds(tolerance)
            return
        if metric is Metric.LENGTH:
            part = self._list([f"got[{i}]" for i in program.order]) if program.order else "got"
            error = self._apply("length", part)
            tolerance = f"{_number(program.high[0])} + {tolerance}"
        elif metric is Metric.UNIT:
            error = language.magnitude.format(f"{self._apply('length', self._first_field())} - 1.0")
        elif metric is Metric.ORTHOGONAL:
            error = self._apply("orthogonality_error", self._reordered())
        elif metric is Metric.ALIGNMENT:
            yield from self._define(language.constant, "start", program.expected[:3])
            yield from self._define(language.constant, "goal", program.expected[3:])
            error = self._apply("alignment_error", self._reordered(), "start", "goal")
        elif metric is Metric.VIEW:
            yield from self._define(language.constant, "view", program.expected[:3])
            yield from self._define(language.constant, "up", program.expected[3:])
            error = self._apply("view_error", self._reordered(), "view", "up")
        elif program.against is not None:
            error = self._error("other")
        else:
            yield from self._define(language.constant, "expected", program.expected)
            error = self._error("expected")
            if second := program.also_right:
                yield from self._define(language.constant, "also_right", second)
                error = language.smaller.format(a=error, b=self._error("also_right"))
        if metric in _OTHER_FORMS:
            for name in ("got", "expected" if program.against is None else "other"):
                start = language.constant.format(f"q_{name}")
                yield start + self._as_quaternion(name) + language.end_statement
        if program.snap:
            yield from self._snap(program.snap)
            tolerance += " + snap"
        yield language.scalar.format("error") + error + language.end_statement
        yield self._at_most("error", tolerance)
