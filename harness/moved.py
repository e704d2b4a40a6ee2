"""Keeps the import paths of earlier releases working, for modules that have moved or been split."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

# Each old path, and the modules that hold its names.
MOVED: dict[str, tuple[str, ...]] = {
    "options": ("settings.options",),
    "config": ("settings.config",),
    "merging": ("stored.merging",),
    "replaying": ("stored.replaying",),
    "pytest_items": ("plugin.items",),
    "running.records": ("running.recordings",),
    "suites.results": ("suites.outcome.results",),
    "suites.findings": ("suites.outcome.findings",),
    "suites.recorded": ("suites.offline.recorded",),
    "suites.vectors": ("suites.offline.vectors",),
    "suites.cross": ("suites.surveys.cross",),
    "suites.survey": ("suites.surveys.survey",),
    "suites.explain.diagnosis": ("suites.causes",),
    "suites.explain.evidence": ("suites.causes.case",),
    "suites.explain.repairs": ("suites.causes.slips",),
    "suites.explain.shapes": ("suites.causes.singular", "suites.causes.rounding"),
    "adapters.invoke": ("adapters.calling.invoke",),
    "adapters.autodiff": ("adapters.calling.autodiff",),
    "adapters.compiled": ("adapters.calling.compiled",),
    "adapters.guest": ("adapters.serving.guest", "adapters.serving.environment"),
    "adapters.guest_structs": ("adapters.serving.guest_structs",),
    "adapters.python_subject": ("adapters.serving.python_subject",),
    "adapters.library_subject": ("adapters.serving.library_subject",),
    "adapters.reference": ("adapters.serving.reference",),
    "adapters.launch": ("adapters.launching.launch",),
    "adapters.bundled": ("adapters.launching.bundled",),
    "adapters.rebound": ("adapters.launching.rebound",),
    "adapters.python_launch": ("adapters.python.python_launch",),
    "adapters.interpreters": ("adapters.python.interpreters",),
    "adapters.pypi": ("adapters.python.pypi",),
    "suites.explain.detection": ("suites.conventions.detection",),
    "suites.explain.fitting": ("suites.conventions.fitting",),
    "suites.explain.layout": ("suites.conventions.layout",),
    "suites.explain.accusing": ("suites.locating.accusing",),
    "suites.explain.neighbours": ("suites.locating.neighbours",),
    "suites.explain.reach": ("suites.locating.reach",),
    "suites.explain.panel": ("suites.gate.panel",),
    "suites.explain.playback": ("suites.offline.playback",),
    "suites.explain.locating": ("suites.locating.locator",),
    "suites.checks.group_laws": ("suites.checks.laws",),
    "suites.checks.interpolation": ("suites.operations.slerp",),
    "suites.checks.round_trips": ("suites.operations.conversions",),
    "suites.oracle.answers": (
        "suites.checks.records",
        "suites.operations.slerp",
        "suites.operations.power",
        "suites.operations.angle_between",
        "suites.operations.integrate",
    ),
}


class _Finder:
    """Last on sys.meta_path, so it is asked only about what nothing else finds."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "rotcheck" and rest in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The default module will do."""

    def get_code(self, name: str) -> CodeType | None:
        """What `python -m` runs for an old path."""
        home = f"rotcheck.{MOVED[name.partition('.')[2]][0]}"
        return find_spec(home).loader.get_code(home)  # type: ignore[union-attr, no-any-return]

    def exec_module(self, module: ModuleType) -> None:
        old = MOVED[module.__name__.partition(".")[2]]
        homes = [import_module(f"rotcheck.{name}") for name in old]
        if len(homes) == 1:
            # The very same module, so that patching one path patches the other.
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update((k, v) for k, v in vars(home).items() if not k.startswith("_"))


def install() -> None:
    sys.meta_path.append(_Finder())
