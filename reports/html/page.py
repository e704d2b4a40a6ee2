"""Fills the templates."""

import base64
import hashlib
import re
from html import unescape
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from rotcheck.reports import declarations, matrix, overview, wording
from rotcheck.reports.by_function import by_function
from rotcheck.reports.html import charts, curves, details, tables
from rotcheck.reports.unreached import unreached
from rotcheck.reports.upgrades import upgrades
from rotcheck.reports.wording import patches
from rotcheck.suites.outcome.results import Results


def _source(name: str) -> str:
    return (files("rotcheck.reports") / "templates" / name).read_text(encoding="utf-8")


def _unindented(name: str) -> str:
    """Strips indentation, which over thousands of rows would be much of the page's size."""
    return "\n".join(line.lstrip() for line in _source(name).splitlines())


def _compact(page: str) -> str:
    """Drop the quotes and entities that HTML does not need, to keep the page small.

    Text has its "<" escaped, and an attribute its quotes too, so neither is taken for a tag.
    """

    def shorter(match: re.Match[str]) -> str:
        if match[0].startswith("&"):
            return unescape(match[0])
        return re.sub(r'(?<! id)="([\w.-]+)"(?!/)', r"=\1", match[0])

    return re.sub(r"<[a-z][^<>]*>|&(#34|#39|nbsp);", shorter, page)


def _printable(value: object) -> object:
    """Spell out the characters that reorder or hide text, which HTML escaping lets through."""
    plain = isinstance(value, str) and not isinstance(value, Markup)
    return wording.printable(str(value)) if plain else value


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def render(results: Results) -> str:
    environment = Environment(
        loader=FunctionLoader(_unindented),
        autoescape=True,
        finalize=_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.tests["allowed"] = matrix.allowed
    field = overview.standings(results)
    style, script = _source("report.css"), _source("report.js")
    environment.globals.update(
        wording=wording,
        patches=patches,
        overview=overview,
        matrix=matrix,
        by_function=by_function,
        declarations=declarations,
        unreached=unreached,
        upgrades=list(upgrades(field)),
        details=details,
        tables=tables,
        chart=charts.chart,
        results=results,
        field=field,
        few=len(field) <= overview.FEW,
        cells=[matrix.cells(standing) for standing in field],
        tests=details.regression_tests(field),
        pairs=tables.pairs(field, results),
        plots=list(curves.plots(field)),
    )
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    verbatim = {"style": Markup(style), "script": Markup(script), "policy": Markup(policy)}
    return _compact(environment.get_template("report.html").render(verbatim)) + "\n"
