"""Turns a Reproduction into the statements of a test."""

import textwrap
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from rotcheck.contract.conventions import Conventions
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.forms import in_form, signature
from rotcheck.contract.manners import MANNERS, OUTPUT_IS
from rotcheck.contract.operations import OPERATIONS, Operation, width
from rotcheck.contract.subject import split_binding
from rotcheck.reports.declarations import is_binding
from rotcheck.reports.snippets.language import WIDTH, Language
from rotcheck.suites.kinds import measure_of
from rotcheck.suites.kinds.snippet import Plain, items, literals, number, scaled
from rotcheck.suites.oracle.forms import as_quaternions, form_of
from rotcheck.suites.oracle.metrics import Metric
from rotcheck.suites.outcome.results import STATE, Argument, Reproduction, Snap, Step


def needs_protocol(program: Reproduction) -> bool:
    # A kit can pass an input as the output by itself.
    unusual = any(step.preceded_by or step.manner not in ("", *OUTPUT_IS) for step in program.steps)
    return program.metric == Metric.UNCHANGED or unusual


def _operation(step: Step) -> Operation:
    if not is_binding(step.operation):
        raise ValueError(f"{step.operation!r} names no binding")
    return in_form(OPERATIONS[split_binding(step.operation)[0]], _conventions(step).form)


def _conventions(step: Step) -> Conventions:
    try:
        return Conventions().updated(step.form)
    except RotcheckError as error:
        raise ValueError(str(error)) from None


class Body:
    """Writes the calls, and is the Writer with which the kind of result states the assertions.

    Raises LookupError, TypeError or ValueError for a program that makes no sense.
    """

    def __init__(self, language: Language, program: Reproduction) -> None:
        self._language = language
        self.program = program
        self._metric = Metric(program.metric)
        self._outputs = _operation(program.steps[program.subject]).outputs
        sources = {argument.source for step in program.steps for argument in step.arguments}
        self._names = {i: f"step{i + 1}" for i in range(len(program.steps)) if i in sources}
        # Results in another form get these names once they are read as quaternions.
        self._judged = {program.subject: "got"}
        if program.against is not None:
            self._judged[program.against] = "other"
        raw = {program.against: "second", program.subject: "result"} if program.form_order else {}
        self._names |= {step: raw.get(step, name) for step, name in self._judged.items()}
        self._result = self._names[STATE] = self._names[program.subject]
        self._assertions: list[str] = []
        self._defined: set[str] = set()

    def lines(self) -> list[str]:
        language, program = self._language, self.program
        if self._metric is Metric.UNCHANGED:
            last = program.steps[program.subject]
            return self._call("assert not subject.changes_arguments", last)
        if self._metric is Metric.DERIVATIVE:
            return self._derivative()
        calls = [line for index in range(len(program.steps)) for line in self._step(index)]
        if program.repeat:
            calls = [
                *self._define(language.variable, self._result, program.state),
                language.loop.format(program.repeat),
                *(language.indent + line for line in calls),
                *filter(None, [language.end_block]),
            ]
        outputs = self._outputs
        if program.form_order:
            outputs = as_quaternions(outputs)
            for step, name in self._judged.items():
                self._read_as_quaternions(self._names[step], name)
        measure_of(self._metric, outputs).write_test(self)
        return [*calls, *self._assertions]

    def _read_as_quaternions(self, source: str, name: str) -> None:
        pairs = zip(items(source, self.program.form_order), self.program.form_signs, strict=True)
        terms, read = [scaled(*pair) for pair in pairs], list[str]()
        for field in self._outputs:
            own, terms = terms[: field.width], terms[field.width :]
            if form := form_of(field):
                whole = own == items(source, range(field.width)) and len(self._outputs) == 1
                given = source if whole else self.define(f"{source}_{field.name}", own)
                target = name if len(self._outputs) == 1 else f"{name}_{field.name}_quat"
                own = items(self.define(target, self.apply(f"from_{form}", given)), range(4))
            read += own
        self.define(name, read)

    def _derivative(self) -> list[str]:
        """For pytest only. The call itself asserts that every number is finite."""
        program = self.program
        step = replace(program.steps[0], manner="")
        if not program.branches:
            return self._call("subject.derivative", step)
        lines = self._call("got, jacobian = subject.derivative", step)
        lines += self._define("{} = ", "along", program.along)
        lines += ["slope = [sum(j * d for j, d in zip(row, along)) for row in jacobian]"]
        lines += ["branches = []  # right results, each with its slope"]
        for value, slope in program.branches:
            lines += self._define("{} = ", "value", value)
            lines += self._wrapped("branches.append((value, ", [literals(slope)], "))")
        return [
            *lines,
            "_, expected = min(branches, key=lambda branch: largest_gap(got, branch[0]))",
            f"assert largest_gap(slope, expected) <= {number(program.tolerance)}",
        ]

    def listed(self, items: Sequence[str]) -> str:
        return f"{self._language.brackets[0]}{', '.join(items)}{self._language.brackets[1]}"

    def _wrapped(self, head: str, groups: Sequence[Sequence[str]], tail: str) -> list[str]:
        """A list between `head` and `tail`: on one line, or else with a line for each group."""
        language = self._language
        room = WIDTH - language.margin - len(language.indent) * (2 if self.program.repeat else 1)
        whole = f"{head}{self.listed([item for group in groups for item in group])}{tail}"
        if len(whole) <= room:
            return [whole]
        rows = (
            language.indent + row
            for group in groups
            for row in textwrap.wrap(", ".join(group) + ",", room - 4, break_on_hyphens=False)
        )
        return [head + language.brackets[0], *rows, language.brackets[1] + tail]

    def _define(self, form: str, name: str, values: Sequence[float]) -> list[str]:
        numbers = literals(values)
        return self._wrapped(form.format(name), [numbers], self._language.end_statement)

    def _terms(self, argument: Argument) -> list[str]:
        if argument.source is None:
            return literals(argument.values)
        name, places = self._names[argument.source], range(min(argument.count, 9))
        return [scaled(f"{name}[{argument.start + i}]", argument.factor) for i in places]

    def _call(self, function: str, step: Step) -> list[str]:
        language, operation = self._language, signature(_operation(step), _conventions(step))
        in_name = step.manner in OUTPUT_IS and not language.uses_protocol
        name = f"{step.operation}?{step.manner}" if in_name else step.operation
        head = f'{function}("{name}", {language.borrow}'
        groups: list[list[str]] = []
        terms = [term for argument in step.arguments for term in self._terms(argument)]
        if len(terms) != width(operation.inputs):
            raise ValueError(f"{operation.name} does not take {len(terms)} numbers")
        for field in operation.inputs:
            for _ in range(field.shape[0] if len(field.shape) == 2 else 1):
                size = field.shape[-1] if field.shape else 1
                groups.append(terms[:size])
                terms = terms[size:]
        if step.manner and not in_name:
            if step.manner not in MANNERS:
                raise ValueError(f"{step.manner!r} is no way to hand over arguments")
            return self._wrapped(head, groups, f', manner="{step.manner}")')
        if not step.preceded_by:
            return self._wrapped(head, groups, f"){language.end_statement}")
        rows = [[self.listed(literals(row))] for row in step.preceded_by]
        *first, last = self._wrapped(head, groups, ", after=")
        rest = self._wrapped(last, rows, ")")
        return [*first, *rest]

    def _step(self, index: int) -> list[str]:
        language, name = self._language, self._names.get(index)
        target = "" if name is None else language.constant.format(name)
        if self.program.repeat and index == self.program.subject:
            target = f"{self._result} = "
        return self._call(target + language.call, self.program.steps[index])

    def apply(self, function: str, *arguments: str) -> str:
        passed = (
            one if isinstance(one, Plain) else self._language.borrow + one for one in arguments
        )
        return f"{function}({', '.join(passed)})"

    def magnitude(self, term: str) -> str:
        return self._language.magnitude.format(term)

    def smaller(self, a: str, b: str) -> str:
        return self._language.smaller.format(a=a, b=b)

    def larger(self, a: str, b: str) -> str:
        return self._language.larger.format(a=a, b=b)

    def define(self, name: str, value: str | Sequence[str]) -> str:
        start, end = self._language.constant.format(name), self._language.end_statement
        if name not in self._defined:
            self._defined.add(name)
            whole = isinstance(value, str)
            self._assertions += (
                [f"{start}{value}{end}"] if whole else self._wrapped(start, [value], end)
            )
        return name

    def assert_at_most(self, left: str, right: str) -> None:
        self._assertions.append(self._language.at_most.format(left=left, right=right))

    def assert_error(self, error: str, tolerance: str) -> None:
        language = self._language
        if self.program.snap:
            self._assertions += self._snap(self.program.snap)
            tolerance += " + snap"
        # The expression is one call, within whose brackets every language lets a line break.
        self._assertions += textwrap.wrap(
            language.scalar.format("error") + error + language.end_statement,
            WIDTH - language.margin - len(language.indent),
            subsequent_indent=language.indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.assert_at_most("error", tolerance)

    def _snap(self, snap: Snap) -> Iterator[str]:
        language = self._language
        gap = f"{self._names[snap.step]}[{snap.position}]"
        if snap.pole:
            gap += f" {'-' if snap.pole > 0 else '+'} {number(abs(snap.pole))}"
        at_pole = f"{language.magnitude.format(gap)} <= {snap.blur:.3e}"
        extra = language.choice.format(condition=at_pole, a=number(snap.extra), b="0.0")
        yield f"{language.marker} An answer that snaps to the pole may be further off."
        yield language.scalar.format("snap") + extra + language.end_statement
