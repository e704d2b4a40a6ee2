"""The pytest plugin. pytest loads it on every run, so it imports the rest only when asked."""

from collections.abc import Generator
from types import FunctionType
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rotcheck", "conformance of rotation code")
    add = group.addoption
    add("--rotcheck", action="append", metavar="SUBJECT", help="Add a test for each check of it.")
    add("--rotcheck-configured", action="store_true", help="The same for the configured subjects.")
    add("--rotcheck-profile", metavar="NAME", help="spec (default) or strict.")
    add("--rotcheck-only", action="append", metavar="GLOB", help="Only the checks that match.")
    add("--rotcheck-effort", metavar="NAME", help="quick, normal (default) or deep.")
    add("--rotcheck-cases", type=int, metavar="N", help="Sweep cases per check.")
    add("--rotcheck-seed", type=int, metavar="N", help="Fixes the inputs (default 0).")
    add("--rotcheck-timeout", type=float, metavar="SECONDS", help="For one case (default 5).")
    add("--rotcheck-include", action="append", metavar="DIR", help="For headers or modules.")
    add("--rotcheck-python", metavar="PATH", help="The interpreter for Python subjects.")
    add("--rotcheck-fail-on", metavar="GRADE", help="wrong, inaccurate or convention (default).")
    add("--rotcheck-baseline", metavar="FILE", help="Fail only on what got worse.")
    add("--rotcheck-no-baseline", action="store_true", help="Ignore any baseline.")
    add("--rotcheck-config", metavar="FILE", help="In place of the nearest configuration.")


# The old style of wrapper: pluggy 1.0 knows no other, and would fail every run of pytest.
@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, None]:
    outcome = yield
    options = collector.config.option
    wanted = options.rotcheck or options.rotcheck_configured
    if wanted and isinstance(collector, pytest.Session) and outcome.excinfo is None:
        from rotcheck.plugin.items import from_command_line

        outcome.get_result().result.append(from_command_line(collector))


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(
    collector: pytest.Collector, name: str, obj: object
) -> pytest.Collector | None:
    # A test module can hold proxies that act on any attribute, even on __class__.
    if type(obj) is not FunctionType or "rotcheck_request" not in vars(obj):
        return None
    from rotcheck.plugin.items import Checks

    return Checks.from_parent(collector, name=name, request=vars(obj)["rotcheck_request"])
