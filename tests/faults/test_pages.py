"""The two library pages say what expected.toml says, which test_findings.py holds to a run."""

import re
from collections import Counter
from pathlib import Path

import pytest
from faults.confirming import TABLE

DOCS = Path(__file__).parents[2] / "docs"


def section(name):
    text = (DOCS / "faults.md").read_text(encoding="utf-8")
    heading = rf"## {name}(\.js)? {re.escape(TABLE[name].version)}\n"
    return re.search(heading + r"(?P<body>.*?)\n## ", text, re.I | re.S)["body"]


@pytest.mark.parametrize("name", TABLE)
def test_the_page_has_one_row_of_the_right_grade_for_each_fault(name):
    grades = Counter({fault.confirmation: fault.grade for fault in TABLE[name].faults}.values())
    assert ("\nConventions: " in section(name)) == bool(grades.pop("convention", 0))
    assert Counter(re.findall(r"^\| (wrong|inaccurate) \|", section(name), re.M)) == grades


def test_the_comparison_has_the_grades_of_the_confirmed_faults():
    text = (DOCS / "comparison.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\S+) \S+ \((float\d\d)\) \|(.*\d (?:wrong|inaccurate).*)$", text, re.M)
    if not rows:
        pytest.skip("docs/comparison.md states no grades; run benchmarks/comparison.py")
    for name, precision, cells in (row for row in rows if row[0] in TABLE):
        shown = set(re.findall(r"\b[1-9]\d* (wrong|inaccurate|convention)", cells))
        faults = TABLE[name].faults_in(precision)
        assert {f.grade for f in faults if f.checks} <= shown <= {f.grade for f in faults}, name
