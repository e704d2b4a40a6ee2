"""Runs for tests of what is concluded from failures, and not of how inputs are found."""

from dataclasses import replace

import rotcheck
from rotcheck.api import sources_of
from rotcheck.running.run import Run
from rotcheck.settings.options import Options
from rotcheck.suites.engine.effort import effort_named


def judged(*subjects, compare=False, survey=False, **keywords):
    """As rotcheck.check, without Hypothesis and locating, which take most of a failing run."""
    options = Options.of({"jobs": 1, "locate": False} | keywords)
    effort = replace(effort_named(options.effort, options.cases), draws=0)
    run = Run(sources_of(subjects), options, effort=effort, compare=compare, survey=survey)
    results = run.execute()
    results.require_checked()
    return results


def found(subject, **keywords):
    return rotcheck.findings(judged(subject, **keywords).subjects[0])
