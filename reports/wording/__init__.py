"""Numbers and findings in words, the same in every report. All of it is plain text."""

from rotcheck.reports.wording.accounts import (
    account,
    finding_lines,
    gist,
    grade,
    headline,
    pointers,
    symptom,
    title,
)
from rotcheck.reports.wording.cases import case_lines, inputs, outputs, value
from rotcheck.reports.wording.names import operations, subject_name
from rotcheck.reports.wording.regions import region_text
from rotcheck.reports.wording.sizes import (
    against_tier,
    allowance,
    epsilons,
    gravest,
    size,
    tier_name,
    worst_size,
)
from rotcheck.reports.wording.text import Lines, count, one_line, printable, some
from rotcheck.reports.wording.verdicts import (
    STATUSES,
    by_grade,
    grades,
    lacks,
    loaded,
    profile_note,
    status,
    tally,
    verdict,
)

__all__ = [
    "STATUSES",
    "Lines",
    "account",
    "against_tier",
    "allowance",
    "by_grade",
    "case_lines",
    "count",
    "epsilons",
    "finding_lines",
    "gist",
    "grade",
    "grades",
    "gravest",
    "headline",
    "inputs",
    "lacks",
    "loaded",
    "one_line",
    "operations",
    "outputs",
    "pointers",
    "printable",
    "profile_note",
    "region_text",
    "size",
    "some",
    "status",
    "subject_name",
    "symptom",
    "tally",
    "tier_name",
    "title",
    "value",
    "verdict",
    "worst_size",
]
