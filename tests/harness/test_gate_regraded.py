"""Failures that the recording release graded in another way: the same pass, and worse ones stop."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from gates import edit, listed, record
from subjects import adapter_of, nudged

import rotcheck
from rotcheck import reference_impl as ref

pytestmark = pytest.mark.slow

FORMATS = Path(__file__).parents[1] / "data" / "formats"
BASELINE = FORMATS / "regraded-2.json"
MADE = runpy.run_path(FORMATS / "regraded.py")
# Commit 3a4ef19 stops each of these too.
WORSE = [
    ("limited", "nan"),
    ("limited", "raises"),
    ("inaccurate", MADE["limited_step"]),
    ("normalising", "nan"),
    ("no-fallback", MADE["nan_along_up"]),
    ("no-fallback", MADE["refusing_look_at"]),
    ("refusing", MADE["nan_along_up"]),
    ("unfinished", MADE["mistyped"]),
    ("contradicting", "nan"),
    ("contradicting", "gross"),
    ("contradicting", lambda q: ref.quat_to_matrix(nudged(q, 2.0))),
]


def gated(name, fault=None):
    return rotcheck.check(MADE["build"](name, fault), baseline=BASELINE, locate=False)


@pytest.mark.parametrize(
    ("name", "check", "why"),
    [
        ("limited", "integrate/accuracy/large-angle", "counts as a convention"),
        ("normalising", "inverse/accuracy/non-unit", "counts as a convention"),
        ("no-fallback", "look_at/accuracy/along-up", "counts as a convention"),
        ("unbatched", "rotate_vector/accuracy/non-unit", "counts as a convention"),
        ("unfinished", "rotation_between/accuracy/opposite", "ordinary input raises it too"),
        ("contradicting", "quat_to_matrix/accuracy/general", "compared between functions"),
    ],
)
def test_an_unchanged_subject_passes_by_the_revision_that_bears_on_it(name, check, why):
    results = gated(name)
    assert results.passed
    assert why in listed(results)[check].text


def test_a_function_that_still_refuses_a_view_along_up_is_unchanged():
    results = gated("refusing")
    assert results.passed
    assert "look_at/accuracy/along-up" not in listed(results)


@pytest.mark.parametrize(("name", "fault"), WORSE)
def test_a_worse_subject_is_stopped(name, fault):
    assert not gated(name, fault).passed


def test_a_rare_failure_at_another_length_is_put_down_to_the_known_fault(tmp_path):
    def rotate_vector(q, v):
        # Any other length than 1 makes its error worse.
        stretch = np.abs(np.log2(np.linalg.norm(q, axis=1)))
        hit = np.sin(400 * v[:, 0]) > 0.95
        return ref.rotate_vector(nudged(q, hit * (0.02 + 0.1 * stretch)), v)

    check, path = "rotate_vector/any-length/half-turn", tmp_path / "baseline.json"
    known, subject = "rotate_vector/accuracy/half-turn", adapter_of(rotate_vector=rotate_vector)
    record(subject, path, only=[check, known])
    # As if the baseline's few samples had missed it.
    passing = {"status": "pass", "error": 1e-16, "fails": {}, "luck": {}, "levels": None}
    edit(path, lambda checks: checks[check].update(passing))
    assert listed(rotcheck.check(subject, baseline=path, locate=False))[check].kind == "luck"
    edit(path, lambda checks: checks[known].update(passing))
    assert listed(rotcheck.check(subject, baseline=path, locate=False))[check].worse
