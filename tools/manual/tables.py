"""The tables that come from the code.

A page asks for one with the lines <!-- generated: NAME --> and <!-- end -->, and whatever stands
between them is replaced.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import typer

from manual import json_fields, pages
from manual.markdown import code, table
from rotcheck import cli, pytest_plugin
from rotcheck.contract.operations import OPERATIONS, Field, Kind
from rotcheck.contract.profiles import PROFILES
from rotcheck.gate.baseline import Baseline
from rotcheck.reports import causes
from rotcheck.reports.wording.regions import REGIONS
from rotcheck.reports.wording.rules import RULES
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.checks.catalog import properties
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.outcome.results import Results

_CAUSES_PAGE = pages.ROOT / "docs" / "reference" / "causes.md"
_PLACE = re.compile(r"^(<!-- generated: ([\w ]+) -->\n).*?^(<!-- end -->)", re.M | re.S)
_KINDS = {
    Kind.QUAT: "quaternion",
    Kind.EULER: "3 angles",
    Kind.SCALAR: "number",
    Kind.MATRIX6: "6 × 6 matrix",
}
# A longer list of operations would drown its table.
_MOST_NAMES = 4


def command_line() -> dict[str, Any]:
    """Each command, as the parser of the command line has it."""
    return dict(typer.main.get_command(cli.app).commands)


def _commands() -> str:
    rows = []
    for name, command in command_line().items():
        arguments = [p.metavar for p in command.params if p.param_type_name == "argument"]
        rows.append((code(" ".join([name, *arguments])), command.help.partition("\n\n")[0]))
    return table(("command", "what it does"), rows)


def _options() -> str:
    users = defaultdict(list)
    for name, command in command_line().items():
        for option in (p for p in command.params if p.param_type_name == "option"):
            first, *others = *option.opts, *option.secondary_opts
            spelling = code(f"{first} {option.metavar or ''}".strip(), *others)
            users[spelling, option.help].append(name)
    rows = [(*option, ", ".join(names)) for option, names in users.items()]
    return table(("option", "meaning", "commands"), rows)


def _pytest_options() -> str:
    rows = []

    def add(flag: str, help: str, metavar: str = "", **_: object) -> None:
        rows.append((code(f"{flag}={metavar}" if metavar else flag), help))

    group = SimpleNamespace(addoption=add)
    pytest_plugin.pytest_addoption(SimpleNamespace(getgroup=lambda *_: group))
    return table(("option", "meaning"), rows)


def _results_of(fields: Iterable[Field]) -> str:
    return ", ".join(_KINDS.get(field.kind, field.kind.value) for field in fields)


def _operations() -> str:
    plain = (operation for operation in OPERATIONS.values() if not operation.named_sequence)
    rows = [(code(op.signature), _results_of(op.outputs), op.summary) for op in plain]
    return table(("operation", "returns", "meaning"), rows)


def _checks() -> str:
    rules: dict[str, str] = {}
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for prop in properties():
        # Reports have a whole sentence for most properties.
        _, rule = RULES.get(prop.name, ("", ""))
        rules.setdefault(prop.name, rule or f"{prop.summary[0].upper()}{prop.summary[1:]}.")
        users[prop.name][OPERATIONS[prop.operation].family] = None
    rows = [
        (
            code(name),
            rules[name],
            code(*names) if len(names) <= _MOST_NAMES else f"{len(names)} in all",
        )
        for name, names in sorted(users.items())
    ]
    return table(("property", "rule", "operations"), rows)


def _regions() -> str:
    return table(("region", "inputs"), [(code(name), text) for name, text in REGIONS.items()])


def _tolerances() -> str:
    spec, strict = PROFILES["spec"], PROFILES["strict"]
    rows = []
    for tier in (*spec.tolerances("float64"), "derivative"):
        limits = (spec, "float64"), (strict, "float32"), (strict, "float64")
        cells = (f"{profile.tolerance(tier, precision):.1e}" for profile, precision in limits)
        rows.append((tier, *(cell.replace(".0e", "e").replace("e-0", "e-") for cell in cells)))
    return table(("tier", "`spec`", "`strict` in float32", "`strict` in float64"), rows)


def _efforts() -> str:
    rows = [
        (code(name), f"{e.sweep:,}", str(e.draws), f"{e.rounds} rounds of {e.children:,}")
        for name, e in EFFORTS.items()
    ]
    return table(("effort", "random inputs", "Hypothesis examples", "worst-case search"), rows)


def _first_finding() -> str:
    """From the tutorial's printed output, so that the README needs no run of its own."""
    tutorial = pages.read(pages.ROOT / "docs" / "tutorial.md")
    finding = re.search(r"^\w.*\n 1\. \[.*\n(    .*\n)+", tutorial, re.MULTILINE)
    if not finding:
        raise ValueError("the tutorial's printed output has no finding")
    return f"```text\n{finding[0]}```\n"


_TABLES: dict[str, Callable[[], str]] = {
    "first finding": _first_finding,
    "commands": _commands,
    "options": _options,
    "pytest options": _pytest_options,
    "operations": _operations,
    "checks": _checks,
    "regions": _regions,
    "tolerances": _tolerances,
    "efforts": _efforts,
    "results fields": lambda: json_fields.sections(Results),
    "baseline fields": lambda: json_fields.sections(Baseline),
}


def filled(text: str) -> str:
    return _PLACE.sub(lambda match: f"{match[1]}\n{_TABLES[match[2]]()}\n{match[3]}", text)


def updated(page: Path) -> str:
    """The text that the page should have."""
    if page == _CAUSES_PAGE:
        return causes.page(CAUSES.values())
    return filled(pages.read(page))
