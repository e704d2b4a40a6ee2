"""The HTML report: one file that needs nothing else."""

from rotcheck.suites.outcome.results import Results


def render(results: Results) -> str:
    # Jinja is slow to import.
    from rotcheck.reports.html import page

    return page.render(results)
