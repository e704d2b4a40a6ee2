"""The public Adapter: registration, calls, and declared conventions."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from subjects import adapter_of, by_id, failed, nudged

import rotcheck
from rotcheck import Adapter, RotcheckError
from rotcheck import reference_impl as ref
from rotcheck.adapters.protocol import wire
from rotcheck.contract.subject import Row

GENERAL = "*/general"


def quick(adapter, **options):
    return rotcheck.check(adapter, effort="quick", **options)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda a: a.operation(name="quat_to_matix")(ref.norm), "did you mean 'quat_to_matrix'"),
        (lambda a: a.operation(name="slerp")(ref.norm), r"slerp is called with \(q0, q1, t\)"),
        (lambda a: [a.operation(ref.norm), a.operation(ref.norm)], "registered twice"),
        (lambda a: a.operation(sequences="all")(ref.norm), "sequences applies to"),
        (lambda a: a.operation(sequences=["XXY"])(ref.quat_to_euler), "unknown operation"),
        (lambda a: a.operation("norm"), "as a keyword"),
        (lambda a: a.declare("unit_inputs", "why"), "did you mean 'unit_input'"),
        (lambda a: a.declare("unit_input", " "), "needs a reason"),
        (lambda a: a.declare("accuracy", "why"), "takes a limit"),
        (lambda a: a.declare_input_range(0, np.inf, "why"), "must be finite"),
        (lambda a: Adapter("x", precision="float16"), "unknown precision"),
        (lambda a: Adapter("x", quat_oder="xyzw"), "did you mean 'quat_order'"),
        (lambda a: Adapter("x", euler="ZYZ", euler_order="zyx"), "one axis twice"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(RotcheckError, match=message):
        mistake(Adapter("mine"))


def test_numpy_numbers_in_a_declaration_reach_another_process():
    adapter = Adapter("mine")
    adapter.declare_accuracy(100 * np.finfo(np.float32).eps, "a table")
    adapter.declare_input_range(np.float32(0), np.radians(360), "a table")
    hello = wire.hello_frame(adapter.info).partition(b"hello ")[2]
    assert wire.parse_hello(hello) == adapter.info


def test_single_calls_get_fresh_writable_arrays_of_the_declared_precision():
    adapter, seen = Adapter("mine", "float32"), []

    @adapter.operation
    def scale(q, k):
        seen.append((q.shape, q.dtype, q.flags.writeable, k.dtype))
        q *= k
        return q

    rows = np.array([[1.0, 2, 3, 4, 2], [1.0, 2, 3, 4, 1]])
    reply = adapter.call("scale", rows)
    assert seen == [((4,), np.float32, True, np.float32)] * 2
    assert reply.values.tolist() == [[2, 4, 6, 8], [1, 2, 3, 4]]
    assert reply.status.tolist() == [Row.MUTATED, Row.OK]
    assert rows[0, 0] == 1


@pytest.mark.parametrize(
    ("result", "status"), [(2 + 0j, Row.OK), (2 + 1j, Row.MALFORMED), (10**400, Row.MALFORMED)]
)
def test_a_result_is_taken_only_if_a_float_holds_it(result, status):
    adapter = Adapter("mine")
    adapter.operation(name="norm")(lambda q: np.array(result))
    assert adapter.call("norm", np.array([[2.0, 0, 0, 0]])).status.tolist() == [status]


def test_a_reused_output_buffer_is_no_fault():
    adapter, buffer = Adapter("mine"), np.empty(4)

    @adapter.operation
    def conjugate(q):
        buffer[:] = ref.conjugate(q)
        return buffer

    assert quick(adapter, only=GENERAL).passed


def test_a_batch_that_raises_is_narrowed_to_the_guilty_rows():
    def norm(q):
        if (q[:, 0] == 7).any():
            raise ValueError("seven")
        return ref.norm(q)

    rows = np.ones((50, 4))
    rows[[13, 40], 0] = 7
    reply = adapter_of(norm=norm).call("norm", rows)
    assert reply.messages == {13: "ValueError: seven", 40: "ValueError: seven"}
    assert np.flatnonzero(np.isnan(reply.values)).tolist() == [13, 40]


@pytest.mark.parametrize("result", [lambda q: q[:, :3], lambda q: None, lambda q: "text"])
def test_an_unusable_result_is_laid_at_the_adapter(result):
    results = quick(adapter_of(conjugate=result))
    check = by_id(results)["conjugate/accuracy/general"]
    assert check.status == "error"
    assert check.worst.message.startswith("the adapter's conjugate returned")
    assert len(rotcheck.findings(results.subjects[0])) == 1


def test_a_declared_choice_is_a_deviation_and_the_rotation_is_still_judged():
    def wide(factor):
        def quat_to_axis_angle(q):
            axis, angle = ref.quat_to_axis_angle(q)
            return -axis, (2 * np.pi - angle) * factor

        return adapter_of(quat_to_axis_angle=quat_to_axis_angle)

    assert "quat_to_axis_angle/range/general" in failed(quick(wide(1), only=GENERAL))
    right, wrong = wide(1), wide(1.001)
    for adapter in (right, wrong):
        adapter.declare("angle_range", "the manual says [0, 2π]")
    results = quick(right)
    check = by_id(results)["quat_to_axis_angle/range/general"]
    assert (results.passed, check.status, check.reason) == (
        True,
        "deviation",
        "the manual says [0, 2π]",
    )
    assert "quat_to_axis_angle/accuracy/general" in failed(quick(wrong, only=GENERAL))


def test_a_missing_operation_is_unsupported_and_nothing_checked_is_an_error():
    assert by_id(quick(adapter_of("norm")))["slerp/accuracy/general"].status == "unsupported"
    with pytest.raises(RotcheckError, match="nothing was checked"):
        quick(adapter_of("norm"), only="slerp/*")


def as_wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def load(q):
    # SciPy refuses read-only arrays, which is beside the point here.
    return Rotation.from_quat(q.copy(), scalar_first=True)


# Each is written without rotcheck's translation, and must be recognised from behaviour alone.
FOREIGN = {
    "xyzw": (
        {"quat_order": "xyzw"},
        {
            "quat_to_matrix": lambda q: Rotation.from_quat(q.copy()).as_matrix(),
            "rotvec_to_quat": lambda v: Rotation.from_rotvec(v.copy()).as_quat(),
        },
    ),
    "jpl": (
        {"algebra": "jpl"},
        {
            "multiply": lambda a, b: ref.multiply(b, a),
            "quat_to_matrix": lambda q: load(q).inv().as_matrix(),
            "rotate_vector": lambda q, v: load(q).apply(v.copy(), inverse=True),
            "rot_x": ref.rot_x,
        },
    ),
    "passive": (
        {"rotation": "passive"},
        {
            "multiply": ref.multiply,
            "matrix_to_quat": lambda m: as_wxyz(Rotation.from_matrix(m.copy()).inv()),
            "rotate_vector": lambda q, v: load(q).apply(v.copy(), inverse=True),
            "rot_x": ref.rot_x,
        },
    ),
    "transposed": (
        {"matrix_order": "column-major"},
        {
            "quat_to_matrix": lambda q: load(q).as_matrix().transpose(0, 2, 1),
            "rotate_vector": lambda q, v: load(q).apply(v.copy()),
        },
    ),
    "left-first": (
        {"composition": "left-first"},
        {"multiply": lambda a, b: ref.multiply(b, a), "rotate_vector": ref.rotate_vector},
    ),
    "conjugate": (
        {"quat_sense": "inverse"},
        {
            "rotvec_to_quat": lambda v: as_wxyz(Rotation.from_rotvec(-v)),
            "rotate_vector": lambda q, v: load(q).apply(v.copy(), inverse=True),
        },
    ),
    "yaw first, degrees": (
        {"euler": "ZYX", "angle_unit": "degrees"},
        {
            "quat_to_euler": lambda q: load(q).as_euler("ZYX", degrees=True),
            "euler_to_quat": lambda a: as_wxyz(Rotation.from_euler("ZYX", a, degrees=True)),
        },
    ),
    "YXZ stored by axis": (
        {"euler": "YXZ", "euler_order": "xyz"},
        {"quat_to_euler": lambda q: load(q).as_euler("YXZ")[:, [1, 0, 2]]},
    ),
    "extrinsic zxz": (
        {"euler": "zxz"},
        {"euler_to_quat": lambda a: as_wxyz(Rotation.from_euler("zxz", a))},
    ),
}


# Only degrees round on the way; the rest moves columns and flips signs in any precision.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "precision"),
    [*((name, "float64") for name in FOREIGN), ("yaw first, degrees", "float32")],
)
def test_a_declared_convention_passes(name, precision):
    settings, functions = FOREIGN[name]
    assert quick(adapter_of(precision=precision, conventions=settings, **functions)).passed


@pytest.mark.slow
@pytest.mark.parametrize("name", FOREIGN)
def test_an_undeclared_convention_is_detected_and_diagnosed(name):
    settings, functions = FOREIGN[name]
    adapter = adapter_of(**functions)
    detection = rotcheck.detect(adapter)
    assert (detection.settings, detection.overrides) == (settings, {})
    assert detection.misdeclared
    assert not rotcheck.detect(adapter_of(conventions=settings, **functions)).misdeclared
    only = [GENERAL, "*/accuracy/half-turn", "*/pole+90", "*/hamilton/*"]
    found = rotcheck.findings(quick(adapter, only=only).subjects[0])
    assert found
    assert {finding.diagnosis and finding.diagnosis.kind for finding in found} == {"convention"}


def test_mixed_component_orders_are_named_as_such():
    adapter = adapter_of(
        "rotate_vector",
        "rot_x",
        "matrix_to_quat",
        quat_to_matrix=FOREIGN["xyzw"][1]["quat_to_matrix"],
    )
    detection = rotcheck.detect(adapter)
    assert detection.settings == {}
    assert detection.overrides == {"quat_to_matrix": {"quat_order": "xyzw"}}


def test_conventions_that_behave_alike_are_listed_together():
    detection = rotcheck.detect(adapter_of(quat_to_matrix=FOREIGN["jpl"][1]["quat_to_matrix"]))
    candidates = [detection.settings, *detection.alternatives]
    for twin in ({"matrix_order": "column-major"}, {"rotation": "passive"}, {"algebra": "jpl"}):
        assert twin in candidates


def test_no_convention_is_offered_for_plain_nonsense():
    detection = rotcheck.detect(adapter_of(quat_to_matrix=lambda q: ref.quat_to_matrix(q) ** 2))
    assert detection.readings == {"quat_to_matrix": []}


def test_a_declared_accuracy_excuses_errors_up_to_it_and_no_further():
    def rough(error, **options):
        adapter = adapter_of(
            "quat_to_rotvec", rotvec_to_quat=lambda v: nudged(ref.rotvec_to_quat(v), error)
        )
        adapter.declare_accuracy(1e-3, "a polynomial fit", ["rotvec_to_quat"])
        return quick(adapter, **options)

    check = by_id(results := rough(9e-4))["rotvec_to_quat/accuracy/general"]
    assert (results.passed, check.status, check.reason) == (True, "deviation", "a polynomial fit")
    assert "rotvec_to_quat/accuracy/general" in failed(rough(1.1e-3, only=GENERAL))
