"""The HTML report: one file that needs nothing else."""

from rotcheck.suites.outcome.results import Results


def render(results: Results) -> str:
    # Jinja and matplotlib are slow to import, and the Markdown summary shares this package.
    from rotcheck.reports.html import page

    return page.render(results)
