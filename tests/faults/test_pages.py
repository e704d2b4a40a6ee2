"""The two library pages say what expected.toml says, which test_findings.py holds to a run."""

import re
from collections import Counter
from pathlib import Path

import pytest
from faults.confirming import TABLE

from rotcheck.suites.outcome.results import GRADES

DOCS = Path(__file__).parents[2] / "docs"


def section(name):
    text = (DOCS / "reference/faults.md").read_text(encoding="utf-8")
    heading = rf"## {name}(\.js)? {re.escape(TABLE[name].version)}\n"
    return re.search(heading + r"(?P<body>.*?)\n## ", text, re.I | re.S)["body"]


@pytest.mark.parametrize("name", TABLE)
def test_the_page_has_one_row_of_the_right_grade_for_each_fault(name):
    grades = Counter({fault.confirmation: fault.grade for fault in TABLE[name].faults}.values())
    assert ("\nConventions: " in section(name)) == bool(grades.pop("convention", 0))
    assert ("\nDeviations: " in section(name)) == bool(grades.pop("deviation", 0))
    assert Counter(re.findall(r"^\| (wrong|inaccurate) \|", section(name), re.M)) == grades


def test_the_comparison_has_the_grades_of_the_confirmed_faults():
    text = (DOCS / "reference/comparison.md").read_text(encoding="utf-8")
    ranking = r"^\| \S (\S+) \S+ \((float\d\d)\) \|([^|]*)\|([^|]*)\|([^|]*)\|"
    rows = [row for row in re.findall(ranking, text, re.M) if row[0] in TABLE]
    assert {name for name, *_ in rows} == set(TABLE)
    for name, precision, *counts in rows:
        shown = {grade for grade, n in zip(GRADES, counts, strict=True) if re.search("[1-9]", n)}
        faults = [f for f in TABLE[name].faults_in(precision) if f.grade != "deviation"]
        assert {f.grade for f in faults if f.checks} <= shown <= {f.grade for f in faults}, name
