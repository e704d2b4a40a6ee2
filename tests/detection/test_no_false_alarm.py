"""Correct code passes, however it is written. benchmarks/detection.py runs many more seeds."""

import pytest
from zoo.scoring import examiners, fails
from zoo.sound import SOUND, adapter_of

from rotcheck.suites.engine.effort import EFFORTS

pytestmark = pytest.mark.slow

# float32 is where correct code comes near the tolerances, so it gets the search.
RUNS = [(name, "float64", "quick") for name in SOUND] + [
    (name, "float32", "normal" if name == "plain" else "quick") for name in SOUND
]


@pytest.mark.parametrize(("name", "precision", "effort"), RUNS)
def test_correct_code_raises_no_alarm(name, precision, effort):
    # Here these run through the quaternion's code, which has all 24 sequences checked.
    repeats = ("matrix_to_euler.", "euler_to_matrix.") * (name == "plain")
    # The search would take the same paths in each sequence; float64 has them all.
    repeats += ("quat_to_euler.", "euler_to_quat.") * (effort == "normal")
    everything = examiners(adapter_of(SOUND[name], precision))
    checks = [e for e in everything if not e.check.id.startswith(repeats) or ".ZY" in e.check.id]
    assert len(checks) > 200
    # Only accuracy has a search to gain.
    efforts = (EFFORTS[effort if e.check.property.weight == 1 else "quick"] for e in checks)
    assert [e.check.id for e, own in zip(checks, efforts, strict=True) if fails(e, 0, own)] == []
