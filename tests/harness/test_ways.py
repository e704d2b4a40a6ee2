"""Ways of failing: their stored text, and how they are read from older files."""

from pathlib import Path

import pytest

import rotcheck
from rotcheck.gate import baseline
from rotcheck.suites.outcome.way import Way

FORMATS = Path(__file__).parents[1] / "data" / "formats"
SETTINGS = (("euler", "ZYX"), ("quat_sense", "inverse"))
# Released baselines and journals hold these texts, so they cannot change.
STORED = {
    "off": Way("off"),
    "raised ValueError": Way("raised", exception="ValueError"),
    "convention unit_input": Way("convention", choice="unit_input"),
    "convention euler=ZYX quat_sense=inverse": Way("convention", settings=SETTINGS),
    "nan, once declared, at gimbal lock": Way("nan", remains_at="gimbal lock"),
}


@pytest.mark.parametrize(("text", "way"), STORED.items())
def test_a_way_and_its_stored_text(text, way):
    assert (str(way), Way.parse(text)) == (text, way)


@pytest.mark.parametrize("text", ["off ", "convention unit_input x", "off, once declared, at "])
def test_a_typo_is_no_real_way_and_keeps_its_text(text):
    assert Way.parse(text) not in STORED.values()
    assert str(Way.parse(text)) == text


def test_results_without_kinds_get_them_as_they_are_read(tmp_path):
    results = rotcheck.load_results(FORMATS / "compared-1.json")
    failed = [check for subject in results.subjects for check in subject.checks if check.failed]
    assert all(check.kind for check in failed)
    both = [check for check in failed if check.unanswered]
    assert both
    for check in both:
        wrong, lost = check.parts
        assert wrong.kind in ("off", "convention")
        assert (lost.kind, lost.worst) == ("nan", check.unanswered)
        # The file does not say how many cases failed in each way.
        assert wrong.failures == lost.failures == check.failures
    rotcheck.save_results(results, tmp_path / "again.json")
    assert rotcheck.load_results(tmp_path / "again.json") == results


def test_a_baseline_of_format_1_knows_its_ways_once_read_and_is_saved_as_it_was(tmp_path):
    loaded = baseline.load(FORMATS / "baseline-1.json")
    entry = loaded.subjects[0].checks["quat_to_euler/accuracy/pole-90"]
    assert entry.known(Way("off")).error == entry.error
    assert entry.known(Way("crash")) is None
    baseline.save(loaded, tmp_path / "again.json")
    assert '"fails"' not in (tmp_path / "again.json").read_text(encoding="utf-8")
    assert baseline.load(tmp_path / "again.json") == loaded
