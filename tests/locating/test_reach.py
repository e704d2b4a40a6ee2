"""--coverage: the branches that no check reached, and inputs aimed at the source's numbers."""

import numpy as np
import pytest

import rotcheck
from rotcheck.contract.errors import RotcheckError
from rotcheck.gate.baseline import save
from rotcheck.gate.gating import propose
from rotcheck.reports import html, junit, markdown
from rotcheck.reports.unreached import unreached
from rotcheck.stored.merging import merge
from rotcheck.suites.checks.catalog import check_named
from rotcheck.suites.engine.aiming import aimed
from rotcheck.suites.engine.cases import generator

ROT_X = """
EDGE = 0.6180421

def rot_x(angle):
    if angle != angle:
        message = "not a number"
        raise ValueError(message)
    half = 0 if angle is None else angle / 2
    if abs(angle) > 10:
        half = math.remainder(half, 2 * math.pi)
    if {}:
        half = -half
    return math.cos(half), math.sin(half), 0, 0
"""
BAND = "abs(math.sin(half) - EDGE) < 5e-7"
OPTIONS = {"only": "rot_x/accuracy/*", "effort": "quick"}


def test_it_lists_what_no_check_reached_and_shards_add_up(library):
    adapter = library(ROT_X.format("half is None"), "rot_x")
    results = rotcheck.check(adapter, coverage=True, **OPTIONS)
    sentence, rows = unreached(results.subjects[0])
    assert results.passed
    assert rows == [
        ("subject0.py:8-9, in rot_x", 'message = "not a number"'),
        ("subject0.py:10, in rot_x", "part of: half = 0 if angle is None else angle / 2"),
        ("subject0.py:14, in rot_x", "half = -half"),
    ]
    for module in (html, markdown, junit):
        assert sentence in module.render(results)
    shards = [rotcheck.check(adapter, coverage=True, shard=(i, 5), **OPTIONS) for i in range(1, 6)]
    assert max(len(unreached(shard.subjects[0])[1]) for shard in shards) > len(rows)
    assert merge(shards).subjects[0].coverage == results.subjects[0].coverage


@pytest.mark.slow
@pytest.mark.parametrize(
    "test", [BAND, "1.2345678 < angle < 1.2345688", "abs(math.degrees(angle) + 71.3579) < 3e-5"]
)
def test_a_narrow_band_is_found_only_by_aiming(library, test):
    adapter = library(ROT_X.format(test), "rot_x")
    assert rotcheck.check(adapter, **OPTIONS).passed
    (finding,) = rotcheck.findings(rotcheck.check(adapter, coverage=True, **OPTIONS).subjects[0])
    assert finding.location.excerpt == "half = -half"


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_aimed_cases_are_valid_seeded_and_on_both_sides(precision):
    check = check_named("slerp/accuracy/general", precision)
    first, again = (aimed(check, [0.7311], generator(3, "aims"))[0].rows for _ in range(2))
    assert np.array_equal(first, again)
    assert check.contains(first).all()
    q0, q1, t = check.unpack(first)
    for quantity in (t, q1[:, 2], (q0 * q1).sum(axis=1), 2 * np.arccos((q0 * q1).sum(axis=1))):
        assert {-1, 1} <= {*np.sign(quantity - 0.7311)[np.abs(quantity - 0.7311) < 1e-6]}


@pytest.mark.slow
def test_a_gate_aims_only_if_its_baseline_did(library, tmp_path):
    def record(adapter, name, **options):
        save(propose(tmp_path / name, [adapter], OPTIONS | options, lambda *_: None).baseline, name)
        return name

    sound, banded = (library(ROT_X.format(test), "rot_x") for test in ("half is None", BAND))
    held = rotcheck.check(banded, baseline=record(banded, tmp_path / "plain.json"), coverage=True)
    assert held.passed
    assert "No input was aimed" in held.subjects[0].notes[0]
    path = record(sound, tmp_path / "aimed.json", coverage=True)
    assert [rotcheck.check(one, baseline=path).passed for one in (sound, banded)] == [True, False]


def test_it_cannot_be_resumed(library, tmp_path):
    with pytest.raises(RotcheckError, match="cannot be resumed"):
        rotcheck.check(library(ROT_X.format(BAND), "rot_x"), coverage=True, resume=tmp_path / "j")
