"""Two versions of one library, side by side."""

import numpy as np
import pytest
from msgspec.structs import replace
from subjects import adapter_of, nudged

from rotcheck import reference_impl as ref
from rotcheck.reports import overview
from rotcheck.reports.upgrades import upgrades


def off(name, angle):
    return {name: lambda *given: nudged(getattr(ref, name)(*given), angle)}


@pytest.fixture(scope="module")
def results(judged):
    always = off("rot_z", 1e-3)
    old = adapter_of(
        "rot_y", **always, **off("rot_x", 0.3), **off("rotvec_to_quat", 0.3), **off("nlerp", 0.3)
    )
    new = adapter_of(
        "rot_x",
        "norm",
        rot_y=lambda angle: ref.rot_y(angle) * np.nan,
        **always,
        **off("rotvec_to_quat", 1e-3),
    )
    old.version, new.version = "1.0", "2.0"
    return judged(old, new, only=("*/accuracy/general",))


def test_each_finding_and_operation_has_its_fate(results):
    (upgrade,) = upgrades(overview.standings(results))
    assert [(label, text.partition(":")[0]) for label, text in upgrade.lines] == [
        ("new", "[wrong] rot_y"),
        ("fixed", "[wrong] rot_x"),
        ("milder", "[inaccurate] rotvec_to_quat"),
        ("remaining", "[inaccurate] rot_z"),
        ("not checked", "[wrong] nlerp"),
        ("gained", "norm"),
        ("lost", "nlerp"),
    ]
    assert dict(upgrade.lines)["milder"].endswith("it was wrong, by up to 0.3 rad (17.2°)")


@pytest.mark.parametrize("report", ["comparison", "markdown", "html"])
def test_reports_tell_the_upgrade(results, reports, report):
    summary = "mine (float64) from 1.0 to 2.0: 1 fixed, 1 new, 2 remaining (1 milder)"
    assert "[wrong] rot_x" in reports[report](results).partition(summary)[2]


def test_only_another_copy_of_the_same_library_is_an_upgrade(results):
    def titles(**changes):
        old, new = results.subjects
        both = replace(results, subjects=[old, replace(new, **changes)])
        return [upgrade.title for upgrade in upgrades(overview.standings(both))]

    assert titles(name="other") == titles(precision="float32") == titles(version="1.0") == []
    assert titles(version="1.0", origin="/fork") == ["mine (float64) from mine@1.0 to /fork"]
