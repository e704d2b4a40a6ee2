"""The conventions that a subject follows undeclared, and the lines that would declare them."""

import json
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.subject import Declaration, split_binding
from rotcheck.reports import wording
from rotcheck.reports.wording.accounts import HABITS
from rotcheck.reports.wording.names import binding_names, family_of, function_of
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import Hint, SubjectResult

Settings = Mapping[str, str]
ADVICE = "These are not bugs. If they are intended, declare them as shown."


def advice(subject: SubjectResult) -> str:
    """What to do about its conventions, and whether they fail the run."""
    if subject.fail_on != "convention":
        return f"{ADVICE} With --fail-on {subject.fail_on} they do not fail the check."
    if subject.gate:
        return f"{ADVICE} Only one that is not in the baseline fails the check."
    return f"{ADVICE} Until then, they make the check fail."


@dataclass(frozen=True)
class Paste:
    code: str
    # Where it goes; empty for a statement of its own in the adapter.
    place: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.code}" if self.place else self.code


@dataclass
class Convention:
    finding: Finding
    title: str
    pastes: list[Paste]


def _each(form: str, settings: Settings, gap: str = ", ") -> str:
    return gap.join(form.format(key=key, value=json.dumps(v)) for key, v in settings.items())


def _statement(listing: str, end: str, ranged: str) -> Callable[[Declaration], Paste]:
    def write(term: Declaration) -> Paste:
        head = f"declare({json.dumps(term.choice)}"
        if term.bounds:
            head = f"{ranged}({float(term.bounds[0])!r}, {float(term.bounds[1])!r}"
        names = listing.format(", ".join(map(json.dumps, term.operations)))
        return Paste(f"adapter.{head}, {json.dumps(term.reason)}, {names}){end}")

    return write


def _in_hello(term: Declaration) -> Paste:
    entry = {"choice": term.choice, "reason": term.reason, "operations": term.operations}
    bounds = {"bounds": term.bounds} if term.bounds else {}
    return Paste(json.dumps(entry | bounds), 'in the hello\'s "choices"')


def _on_command_line(settings: Settings) -> Paste:
    words = (f"{key}={value}".removesuffix("=") for key, value in settings.items())
    return Paste(" ".join(f"--declare {shlex.quote(w)}" for w in words), "on the command line")


def _convention_calls(settings: Settings) -> Paste:
    return Paste(_each('adapter.convention("{key}", {value});', settings, " "))


@dataclass(frozen=True)
class _Dialect:
    choice: Callable[[Declaration], Paste]
    # Conventions for the whole subject, and for the operations that the text names.
    whole: Callable[[Settings], Paste]
    some: Callable[[Settings, str], Paste]


_PYTHON = _Dialect(
    _statement("[{}]", "", "declare_input_range"),
    lambda own: Paste(_each("{key}={value}", own), "in Adapter(...)"),
    lambda own, names: Paste(_each("{key}={value}", own), f"in @adapter.operation(...) of {names}"),
)
_HELLO = _Dialect(
    _in_hello,
    lambda own: Paste(_each('"{key}": {value}', own), 'in the hello\'s "conventions"'),
    lambda own, names: Paste(
        f'"conventions": {json.dumps(own)}', f"in the hello's entry for {names}"
    ),
)
_DIALECTS = {
    "Python": _PYTHON,
    "C++": _Dialect(
        _statement("{{{}}}", ";", "declare_input_range"),
        _convention_calls,
        lambda own, names: Paste(
            "{" + _each('{{"{key}", {value}}}', own) + "}",
            f"as the last argument of adapter.operation(...) of {names}",
        ),
    ),
    "Rust": _Dialect(
        _statement("&[{}]", ";", "declare_input_range"),
        _convention_calls,
        lambda own, names: Paste(
            _each('.convention("{key}", {value})', own, ""),
            f"after adapter.operation(...) of {names}",
        ),
    ),
    "JavaScript": _Dialect(
        _statement("[{}]", ";", "declareInputRange"),
        lambda own: Paste(_each("{key}: {value}", own), "in the options of new Adapter(...)"),
        lambda own, names: Paste(
            "{ " + _each("{key}: {value}", own) + " }",
            f"as the last argument of adapter.operation(...) of {names}",
        ),
    ),
    "recording": _Dialect(
        lambda term: _on_command_line({term.choice: ",".join(map(repr, term.bounds or ()))}),
        _on_command_line,
        lambda own, _: _on_command_line(own),
    ),
}


def _dialect(subject: SubjectResult) -> _Dialect:
    return _DIALECTS.get(subject.language) or (_HELLO if subject.source else _PYTHON)


def setting(language: str, settings: Settings, operations: str = "") -> Paste:
    """Conventions for the named operations, or for all. A command has no known language."""
    dialect = _DIALECTS.get(language, _HELLO)
    return dialect.some(settings, operations) if operations else dialect.whole(settings)


def _function(subject: SubjectResult, native: str) -> str:
    """Check ids rename a plain Euler conversion that is declared to follow another sequence."""
    sequence = (subject.conventions | subject.operation_conventions.get(native, {})).get("euler")
    return function_of(native, subject.functions) or function_of(
        f"{native}.{sequence}", subject.functions
    )


def is_binding(name: str) -> bool:
    """Whether an adapter could name a binding so. Such a name is safe in any string literal."""
    try:
        Declaration("unit_input", "a trial", (name,)).validate()
    except RotcheckError:
        return False
    return True


def covering(subject: SubjectResult, natives: Sequence[str]) -> list[str]:
    """The fewest names that a declaration needs for these bindings, and for no other function."""
    bound = {check.binding for check in subject.checked} | {*subject.functions}
    # A further binding implies a first one, even if none of its checks ran.
    bound |= {split_binding(name)[0] for name in bound}
    names = []
    for family in dict.fromkeys(map(family_of, natives)):
        own = dict.fromkeys(_function(subject, n) for n in natives if family_of(n) == family)
        every = {
            function_of(name, subject.functions) for name in bound if family_of(name) == family
        }
        narrow = [f"{family}@{function}" for function in own]
        names += narrow if every - {*own} and all(map(is_binding, narrow)) else [family]
    return names


def _common(hints: Sequence[Hint]) -> dict[str, str]:
    """The settings to declare once, since several operations want them and none wants another.

    A setting is offered only if it spoils no other operation. That is not asked of degrees, which
    libraries do use in some functions only.
    """
    layouts = [hint for hint in hints if hint.settings]
    if len({family_of(name) for hint in layouts for name in hint.operations}) < 2:
        return {}
    return {
        key: value
        for key, value in layouts[0].settings.items()
        if value and key != "angle_unit" and all(h.settings.get(key) == value for h in layouts)
    }


def _pastes(subject: SubjectResult, hint: Hint, common: Settings) -> Iterator[Paste]:
    dialect = _dialect(subject)
    if hint.choice:
        names = tuple(covering(subject, hint.operations))
        reason = HABITS.get(hint.choice, "as documented")
        yield dialect.choice(Declaration(hint.choice, reason, names, None, hint.bounds))
        return
    where = ", ".join(binding_names(hint.operations, subject.functions))
    if common:
        yield dialect.whole(common)
    if own := {key: value for key, value in hint.settings.items() if value and key not in common}:
        yield dialect.some(own, where)
    if dropped := [key for key, value in hint.settings.items() if not value]:
        yield Paste(", ".join(dropped), f"remove from what is declared for {where}")


def conventions(subject: SubjectResult, found: Sequence[Finding]) -> list[Convention]:
    """Each finding of that grade, with what to paste; a line that several need is given once."""
    common = _common([finding.hint for finding in found if finding.hint])
    listed: list[Convention] = []
    for finding in found:
        if finding.grade != "convention":
            continue
        title = wording.title(finding, subject.functions)
        if finding.diagnosis and finding.hint and finding.hint.settings:
            title = f"{title.rpartition(': ')[0]}: {finding.diagnosis.text}"
        given = [paste for other in listed for paste in other.pastes]
        pastes = _pastes(subject, finding.hint, common) if finding.hint else ()
        listed.append(Convention(finding, title, [p for p in pastes if p not in given]))
    return listed


def lines(subject: SubjectResult, finding: Finding) -> wording.Lines:
    """For a report that shows one finding by itself."""
    pastes = _pastes(subject, finding.hint, {}) if finding.hint else ()
    return [("if intended", str(paste)) for paste in pastes]
