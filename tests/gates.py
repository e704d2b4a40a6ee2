"""Recording baselines and holding subjects to them, in this process."""

import json

import rotcheck
from rotcheck.gate import baseline as baselines
from rotcheck.gate.gating import propose


def proposed(subject, path, **options):
    return propose(path, [subject], {"effort": "quick", **options}, lambda *_: None)


def record(subject, path, **options):
    proposal = proposed(subject, path, **options)
    baselines.save(proposal.baseline, path)
    return proposal


def edit(path, change):
    document = json.loads(path.read_text())
    change(document["subjects"][0]["checks"])
    path.write_text(json.dumps(document))


def listed(results):
    return {change.check: change for change in results.subjects[0].gate.changes}


def stopped(subject, path, **options):
    """The changes that fail `check`. An update of the baseline must ask about each of them too."""
    results = rotcheck.check(subject, baseline=path, **options)
    worse = {name: change for name, change in listed(results).items() if change.worse}
    assert results.passed == (not worse)
    if worse:
        loosened = proposed(subject, path, **options).loosened
        assert worse.keys() <= {change.check for _, change in loosened}
    return worse
