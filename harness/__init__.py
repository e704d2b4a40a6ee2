"""Conformance harness for quaternion and 3D rotation code."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import rotcheck.reference_impl as reference_impl  # noqa: F401
    from rotcheck.adapters.adapter import Adapter as Adapter
    from rotcheck.api import check as check
    from rotcheck.api import compare as compare
    from rotcheck.api import detect as detect
    from rotcheck.api import load_results as load_results
    from rotcheck.api import save_results as save_results
    from rotcheck.contract.errors import RotcheckError as RotcheckError
    from rotcheck.contract.profiles import Override as Override
    from rotcheck.running.run import Interrupted as Interrupted
    from rotcheck.stored.merging import merge as merge
    from rotcheck.suites.outcome.findings import Finding as Finding
    from rotcheck.suites.outcome.findings import findings as findings
    from rotcheck.suites.outcome.results import CheckResult as CheckResult
    from rotcheck.suites.outcome.results import Results as Results
    from rotcheck.suites.outcome.results import SubjectResult as SubjectResult

# Names load on first use, so that `--help` and an idle pytest plugin import no NumPy.
_HOMES = {
    "Adapter": "adapters.adapter",
    "RotcheckError": "contract.errors",
    "Override": "contract.profiles",
    "merge": "stored.merging",
    "Interrupted": "running.run",
    **dict.fromkeys(("check", "compare", "detect", "load_results", "save_results"), "api"),
    **dict.fromkeys(("Finding", "findings"), "suites.outcome.findings"),
    **dict.fromkeys(("CheckResult", "Results", "SubjectResult"), "suites.outcome.results"),
}
__all__ = list(_HOMES)
# Under --python the package is mounted without its folder, and guest.py does this.
if __path__:
    import_module("rotcheck.moved").install()

if not TYPE_CHECKING:  # a type checker would otherwise accept any name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'rotcheck' has no attribute {name!r}")
        return getattr(import_module(f"rotcheck.{_HOMES[name]}"), name)
