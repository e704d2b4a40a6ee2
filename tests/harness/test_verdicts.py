"""What the general checks say of the bundled formulas, two real libraries and the recordings."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from light_runs import judged
from subjects import by_id, failed

import rotcheck
from rotcheck.adapters.recordings import write_recording
from rotcheck.adapters.serving import reference
from rotcheck.contract.operations import OPERATIONS
from rotcheck.reference_impl import as_published, spec
from rotcheck.suites.offline.vectors import vectors

DATA = Path(__file__).parents[1] / "data"


def faults(results, index=0):
    return {
        (f.lead.operation, f.lead.property_name, f.diagnosis and f.diagnosis.kind): set(f.regions)
        for f in rotcheck.findings(results.subjects[index])
        if not f.unanswered
    }


# An extrinsic sequence is an intrinsic one reversed, so each precision takes one of the two kinds.
@pytest.mark.slow
@pytest.mark.parametrize(("precision", "sequences"), [("float32", "[XYZ]"), ("float64", "[xyz]")])
def test_the_reference_passes_every_strict_check(precision, sequences):
    only = [f"*.{sequences}??/*", *(f"{name}/*" for name in OPERATIONS if "." not in name)]
    results = rotcheck.check(
        reference.build("reference", precision), profile="strict", effort="quick", only=only
    )
    # It takes batches, and so is never handed a single number.
    others = {(c.property_name, c.status) for c in results.subjects[0].checks if c.status != "pass"}
    assert others == {("zero-dim", "unsupported")}


def document(variant, precision, module=spec):
    """On the operations that `module` gives it."""
    own = [f"{name}/*" for name in vars(module) if name in OPERATIONS]
    return judged(reference.build(variant, precision), only=own)


@pytest.mark.slow
def test_a_faithful_port_passes_in_float64_and_shows_what_acos_costs_in_float32():
    assert document("spec", "float64").passed
    assert [(name, cause) for name, _, cause in sorted(faults(document("spec", "float32")))] == [
        ("angle_between", "sqrt-epsilon"),
        ("quat_to_axis_angle", "sqrt-epsilon"),
    ]


@pytest.mark.slow
def test_the_document_to_the_letter_fails_where_it_is_wrong():
    found = faults(document("spec-as-published", "float64", as_published))
    regions = {key[:2]: value for key, value in found.items()}
    # The axis is off unit length by more than the tolerance only in a sliver beside each.
    assert regions.pop(("quat_to_axis_angle", "unit-axis")) <= {"small-angle", "full-turn"}
    assert regions.pop(("quat_to_axis_angle", "range")) == {"negative-w", "full-turn", "half-turn"}
    # The wrong formula at gimbal lock is one bug, and not a missing branch as well.
    assert [(name, cause) for name, _, cause in found if name == "quat_to_euler"] == [
        ("quat_to_euler", "special-case")
    ]
    assert [*regions.values()] == [{"pole+90", "near-pole+90", "pole-90", "near-pole-90"}]


@pytest.fixture(scope="module")
def compared():
    only = [
        f"{name}/{aspect}/*"
        for name in (
            "quat_to_euler",
            "euler_to_quat",
            "quat_to_matrix",
            "matrix_to_quat",
            "rotvec_to_quat",
            "quat_to_rotvec",
        )
        for aspect in ("accuracy", "round-trip")
    ]
    only.append("slerp/accuracy/*")
    subjects = "reference", "scipy", "pyquaternion"
    return judged(*subjects, only=only, effort="quick", compare=True, survey=True)


@pytest.mark.slow
def test_scipy_passes_spec_in_every_conversion_and_has_a_step_beside_the_pole(compared):
    assert compared.subjects[1].passed
    strict = judged("scipy", profile="strict", only="quat_to_euler/accuracy/*")
    near = by_id(strict)["quat_to_euler/accuracy/near-pole+90"]
    assert near.max_error == pytest.approx(2e-7, rel=0.02)
    assert faults(strict) == {
        ("quat_to_euler", "accuracy", "band"): {"near-pole+90", "near-pole-90"}
    }


@pytest.mark.slow
def test_pyquaternion_decomposes_in_another_order_and_gives_nan_at_the_pole(compared):
    wrong, lost = rotcheck.findings(compared.subjects[2])
    assert (wrong.diagnosis.settings["euler"], "Rx Ry Rz" in wrong.diagnosis.text) == ("XYZ", True)
    assert (lost.witness.message, "pole+90" in lost.regions) == ("quat_to_euler returned NaN", True)
    (close,) = judged("pyquaternion", only="slerp/accuracy/nearly-equal").subjects[0].checks
    assert (close.status, close.max_error) == ("pass", pytest.approx(1.0e-6, rel=0.03))


@pytest.mark.slow
def test_the_oracle_says_which_of_two_libraries_is_off(compared):
    items = {(d.subjects, d.operation): d for d in compared.disagreements}
    euler = items[("scipy", "pyquaternion"), "quat_to_euler"]
    assert (euler.off, euler.distance > 1) == (["pyquaternion"], True)
    matrix = items[("reference", "scipy"), "quat_to_matrix"]
    assert (matrix.off, 0 < matrix.distance < 2e-15) == ([], True)


@pytest.mark.slow
def test_invalid_input_is_reported_and_fails_nobody(compared):
    behaviour = {(i.operation, i.input): i.behaviour for i in compared.subjects[1].invalid_input}
    assert behaviour["quat_to_matrix", "zero quaternion"] == "raises"
    assert behaviour["matrix_to_quat", "skewed matrix"] == "silent"
    assert behaviour["rotvec_to_quat", "NaN"] == "nan"


def recorded(path, operation=None, precision=None, **options):
    if operation is None:
        _, precision, operation = path.stem.split("-")
    return rotcheck.check(path, operation=operation, precision=precision, **options)


def test_the_four_recordings():
    assert recorded(DATA / "phynity-float32-quat_to_matrix.csv").passed
    assert faults(recorded(DATA / "phynity-float32-quat_to_euler.csv")) == {
        ("quat_to_euler", "accuracy", "sign"): {"pole-90", "near-pole-90"},
        # At the other pole the rotation is wrong, and its range beside the point.
        ("quat_to_euler", "range", None): {"pole+90", "near-pole+90"},
    }
    assert failed(recorded(DATA / "phynity-float32-quat_to_axis_angle.csv")) == {
        "quat_to_axis_angle/accuracy/small-angle",
        "quat_to_axis_angle/accuracy/half-turn",
    }
    numeris = faults(recorded(DATA / "numeris-float64-quat_to_euler.csv"))
    assert numeris["quat_to_euler", "accuracy", None] == {"pole+90", "pole-90"}


@cache
def _vectors(name, precision):
    return vectors(OPERATIONS[name], precision, cases=20, seed=0)


def exported(tmp_path, name, precision, change=lambda table: None):
    table = _vectors(name, precision).copy()
    change(table)
    path = tmp_path / "rows.csv"
    with path.open("w") as file:
        write_recording(file, OPERATIONS[name], table, precision)
    return path, table


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize(
    "name", [n for n in OPERATIONS if "." not in n or n[-3:] in ("ZYZ", "yxz")]
)
def test_exported_vectors_pass_as_a_recording_with_every_row_judged(tmp_path, name, precision):
    path, table = exported(tmp_path, name, precision)
    (subject,) = recorded(path, name, precision, profile="strict").subjects
    assert (subject.passed, subject.notes) == (True, [])
    assert sum(c.cases for c in subject.checks if c.property_name == "accuracy") == len(table)


def test_a_wrong_row_is_cited_by_its_line(tmp_path):
    def spoil(table):
        table[30, 5] += 0.25

    path, _ = exported(tmp_path, "quat_to_matrix", "float64", spoil)
    (finding,) = rotcheck.findings(recorded(path, "quat_to_matrix", "float64").subjects[0])
    assert (finding.witness.line, finding.lead.lines) == (32, [32])


@pytest.mark.slow
@pytest.mark.parametrize("form", ["%.4f", "%.6f", "%g"])
@pytest.mark.parametrize(
    "name",
    [
        "quat_to_euler",
        "matrix_to_quat",
        "rotate_vector",
        "slerp",
        "look_at",
        "quat_log",
        "quat_to_mrp",
        "matrix_to_euler",
        "dot",
        "rotate_towards",
    ],
)
def test_too_few_digits_are_named_and_a_real_fault_still_shows(tmp_path, name, form):
    path, table = exported(tmp_path, name, "float64")
    np.savetxt(path, table, fmt=form, delimiter=",")
    (subject,) = recorded(path, name, "float64", profile="strict").subjects
    assert subject.passed
    assert subject.notes[0].startswith("Too few printed digits")
    table[:, -1] += 0.1
    np.savetxt(path, table, fmt=form, delimiter=",")
    assert not recorded(path, name, "float64").passed


def test_rows_of_invalid_input_are_counted_and_not_judged(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("w,x,y,z,roll,pitch,yaw\n1,0,0,0,0,0,0\n0,0,0,0,1,2,3\n")
    (subject,) = recorded(path, "quat_to_euler", "float64").subjects
    assert subject.passed
    assert "(line 3)" in subject.notes[0]
    path.write_text("w,x,y,z,roll,pitch,yaw\n0,0,0,0,1,2,3\n")
    with pytest.raises(rotcheck.RotcheckError, match="nothing was checked"):
        recorded(path, "quat_to_euler", "float64")
