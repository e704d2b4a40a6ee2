"""A printed case is true: the printed input, given to the subject, gives the printed answer."""

import re

import numpy as np
import pytest
from msgspec.structs import replace
from printed_calls import labels, lines_of, untrue
from subjects import adapter_of

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.reports import wording
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import Exchange, Value, Witness

REPORTS = ["verbose", "comparison", "markdown", "html", "junit"]


def foreign(precision):
    """Every function is a little off, behind a layout that is canonical in nothing."""
    layout = {"quat_order": "xyzw", "angle_unit": "degrees", "matrix_order": "column-major"}
    adapter = rotcheck.Adapter("foreign", precision, euler="ZYX", **layout)

    def bind(name, function):
        adapter.operation(name=name, batched=True)(function)

    def last(q):
        return np.roll(q, -1, axis=1) * 1.001

    bind("euler_to_quat", lambda a: last(ref.euler_to_quat(np.radians(a[:, ::-1]))))
    bind("matrix_to_quat", lambda m: last(ref.nearest_rotation(m.transpose(0, 2, 1))))
    bind("quat_to_matrix", lambda q: ref.quat_to_matrix(np.roll(q, 1, 1)).transpose(0, 2, 1) * 1.01)
    bind("multiply", lambda a, b: last(ref.multiply(np.roll(a, 1, 1), np.roll(b, 1, 1))))
    # Right at unit length only, which a law shows by scaling its input before the call.
    bind("angle_between", lambda a, b: np.degrees(2 * np.arccos(abs((a * b).sum(1)).clip(0, 1))))
    return adapter


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_each_printed_call_gives_the_printed_answer(judged, precision):
    adapter = foreign(precision)
    only = ("*/accuracy/general", "*/round-trip/general", "*/any-length/*", "multiply/chain/*")
    (subject,) = judged(adapter, only=only).subjects
    parts = [part for check in subject.checks for part in check.parts]
    assert {part.property_name for part in parts} == {
        "accuracy",
        "round-trip",
        "any-length",
        "chain",
    }
    assert [call for part in parts for call in untrue(adapter, part)] == []
    product = next(part for part in parts if part.id == "multiply/accuracy/general")
    other = rotcheck.Adapter("other", precision)
    other.operation(ref.multiply)
    assert untrue(other, product)
    first = {part.id.partition("/")[0]: dict(lines_of(part)) for part in parts if part.first_hand}
    assert labels(first["euler_to_quat"]["input"]) == ["yaw", "pitch", "roll"]
    assert first["euler_to_quat"]["input"].endswith("degrees")
    assert labels(first["euler_to_quat"]["expected"]) == [*"xyzw"]
    assert labels(first["matrix_to_quat"]["input"])[:4] == ["m00", "m10", "m20", "m01"]
    assert first["matrix_to_quat"]["input"].endswith("column by column")
    assert "expected" not in dict(
        lines_of(next(p for p in parts if p.property_name == "round-trip"))
    )
    chain = next(part for part in parts if part.property_name == "chain")
    assert [text for label, text in lines_of(chain) if label.startswith("call")] == [
        "multiply, in round 1",
        "multiply, in round 100",
    ]


def test_no_number_is_tidied():
    def value(*own):
        return [Value(name="v", kind="vector", numbers=[*own], labels=[*"xyz"])]

    call = Exchange(
        operation="norm", inputs=value(-0.0, 5e-324, 1 + 2**-52), outputs=value(1e-17, 1.0, "inf")
    )
    lines = dict(wording.case_lines(Witness(inputs={}, error=1, calls=[call]), "", 0, "float64"))
    assert lines["input"] == "v = (x=-0.0, y=5e-324, z=1.0000000000000002)"
    assert lines["actual"] == "v = (x=1e-17, y=1, z=inf)"
    assert "form" not in lines


def short_axis(q):
    q = np.copysign(1, q[:, :1]) * ref.normalize(q)
    sine = np.linalg.norm(q[:, 1:], axis=1)
    return q[:, 1:] / np.where(sine > 1e-3, sine, 1)[:, None], 2 * np.arctan2(sine, q[:, 0])


@pytest.fixture(scope="module")
def lengths(judged):
    adapter = adapter_of(quat_to_axis_angle=short_axis, rot_x=lambda angle: 2 * ref.rot_x(angle))
    return judged(adapter, only=("rot_x/accuracy/general", "quat_to_axis_angle/*/small-angle"))


@pytest.mark.parametrize("report", REPORTS)
def test_a_defect_of_length_is_never_an_angle(lengths, reports, report):
    text = reports[report](lengths)
    assert "results that are not unit length" in text
    assert "1 in length" in text
    assert not re.search(r"\b57(\.\d)?°|\b1 rad \(", text)


def test_a_defect_of_length_is_seen_in_older_results_too(lengths):
    check = next(check for check in lengths.subjects[0].checked if check.operation == "rot_x")
    older = replace(check, worst=replace(check.worst, metric="", calls=[]))
    assert wording.worst_size(older, "float64") == "1 in length"


@pytest.mark.parametrize("report", REPORTS)
def test_a_failure_that_does_not_recur_is_not_blamed_on_its_input(lengths, reports, report):
    (subject,) = lengths.subjects
    checks = [replace(c, recurs=False) for c in subject.checked if c.operation == "rot_x"]
    results = replace(lengths, subjects=[replace(subject, checks=checks)])
    text = reports[report](results)
    assert "did not recur when its input was tried alone" in text
    assert "not to blame" in text
    assert "not to blame" not in reports[report](lengths)


def test_a_fault_behind_a_convention_says_how_it_was_read(judged, reports):
    def rot_x(angle):
        return np.roll(ref.rot_x(np.where(abs(angle) < 1e-2, 0, angle)), -1, axis=1)

    results = judged(adapter_of(rot_x=rot_x), only=("rot_x/accuracy/*",))
    fault, convention = findings(results.subjects[0])
    assert (fault.lead.read_as, convention.grade) == ({"quat_order": "xyzw"}, "convention")
    text = reports["terminal"](results)
    assert 'read with quat_order="xyzw", which the adapter has yet to declare' in text
    assert "q = (x=0, y=0, z=0, w=1)" in text
