"""Keeps the import paths of earlier releases working, for modules that have moved or been split."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old path, and the modules that hold its names.
MOVED: dict[str, tuple[str, ...]] = {
    "options": ("settings.options",),
    "config": ("settings.config",),
    "merging": ("stored.merging",),
    "replaying": ("stored.replaying",),
    "pytest_items": ("plugin.items",),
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
