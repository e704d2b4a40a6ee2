"""Ways of failing: their stored text, and how they are read from older results."""

from pathlib import Path

import pytest

import rotcheck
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
