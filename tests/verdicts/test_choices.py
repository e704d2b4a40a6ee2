"""A declared choice is another contract, never a waiver, and a hint is one that works."""

import math
from functools import cache, partial

import light_runs
import numpy as np
import pytest
from subjects import adapter_of, by_id
from zoo.faults import faults

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.contract.operations import OPERATIONS, unpack
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import CHOICES
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.oracle import algebra as qa

# The zoo's faults that a choice describes. No other may pass for its being declared.
MEANINGS = {
    "rotations_only": {"inverse-over-norm"},
    "long_path": {"angle-between-without-abs", "power-takes-long-arc"},
    "angle_range": {"angle-up-to-full-turn", "rotvec-flip-has-slack", "wraps-upper-side-only"},
    "in_place": {fault.name for fault in faults() if fault.property == "arguments-untouched"},
    "normalizes_in_place": {"normalises-in-place"},
    "not_parallel": {"no-spare-side", "spare-side-is-always-x"},
    "no_mirrors": {"mirror-lost-from-scale"},
    # Each call is within the declared 1.5e-6.
    "accuracy": {"sliver-beside-zero", "product-grows", "step-grows"},
}


def within_meaning(choice, fault, rows):
    fields = OPERATIONS[fault.operation].inputs
    inputs = (
        list(zip(fields, unpack(fields, rows), strict=False)) if fault.property != "chain" else []
    )
    if choice == "unit_input" and fault.operation not in ("norm", "normalize", "scale"):
        sizes = [
            np.linalg.norm(a, axis=1) for f, a in inputs if f.name in ("q", "q0", "q1", "a", "b")
        ]
        return fault.operation == "inverse" or (np.abs(np.log(sizes)) > 1e-6).any()
    if choice == "not_opposite" and fault.operation in ("rotation_between", "slerp", "nlerp"):
        return (qa.length(qa.unit(inputs[0][1]) + qa.unit(inputs[1][1])) < 1e-6).any()
    if choice == "input_range":
        angles = [np.abs(a) for f, a in inputs if f.name.startswith("angle")]
        angles += [qa.length(a) for f, a in inputs if f.role == "rotvec"]
        return any((angle > np.pi).any() for angle in angles)
    return fault.name in MEANINGS.get(choice, ())


def declared(adapter, choice):
    if choice == "accuracy":
        adapter.declare_accuracy(1.5e-6, "documented")
    else:
        adapter.declare(choice, "documented")
    return adapter


@cache
def zoo():
    """Each fault with its precision, its witnesses and the checks that hold them."""
    pairs = ((fault, fault.precision or "float64") for fault in faults())
    return [(f, p, rows := f.rows(p), f.homes(p, rows)) for f, p in pairs]


@pytest.mark.slow
@pytest.mark.parametrize("choice", CHOICES)
def test_no_choice_hides_a_fault_outside_its_meaning(choice):
    hidden = set()
    for fault, precision, rows, checks in zoo():
        session = Session(declared(fault.subject(precision, alone=True), choice), Limits())
        examiner = max((Examiner(session, check) for check in checks), key=lambda e: e.tolerance)
        if not examiner.evaluate(rows).failing.any():
            assert within_meaning(choice, fault, rows), fault.name
            hidden.add(fault.name)
    assert hidden >= MEANINGS.get(choice, set())


found = partial(light_runs.found, effort="quick")


def signed_slerp(q0, q1, t):
    step = qa.multiply(qa.conjugate(q0), q1)
    return qa.multiply(qa.unit(q0), qa.power(step, t))


def weighted_by_sines(q0, q1, t):
    q0, q1, t = ref.normalize(q0), ref.normalize(q1), t[:, None]
    arc = 2 * np.arctan2(ref.norm(q0 - q1), ref.norm(q0 + q1))[:, None]
    curved = (np.sin((1 - t) * arc) * q0 + np.sin(t * arc) * q1) / np.sin(arc)
    return np.where(np.sin(arc) < 1e-9, (1 - t) * q0 + t * q1, curved)


def refusing(function, refuses):
    def guarded(*arguments):
        if refuses(*arguments).any():
            raise ValueError("not supported")
        return function(*arguments)

    return guarded


def with_positive_w(q):
    return ref.normalize(q) * np.where(q[:, :1] < 0, -1, 1)


def split_lock(q):
    roll, pitch, yaw = ref.quat_to_euler(q).T
    locked = np.abs(pitch) == np.pi / 2
    moved = np.where(locked, roll - np.sign(pitch) * yaw, roll)
    return np.stack([moved, pitch, np.where(locked, 0, yaw)], axis=1)


FOLLOWERS = {
    "unit_input": lambda: adapter_of("multiply", inverse=ref.conjugate),
    "rotations_only": lambda: adapter_of(
        multiply=lambda a, b: ref.normalize(ref.multiply(a, b)),
        inverse=lambda q: ref.conjugate(ref.normalize(q)),
    ),
    "any_sign": lambda: adapter_of(multiply=lambda a, b: -ref.multiply(a, b)),
    "picks_sign": lambda: adapter_of(normalize=with_positive_w),
    "long_path": lambda: adapter_of(slerp=signed_slerp),
    "angle_range": lambda: adapter_of(quat_to_euler=lambda q: ref.quat_to_euler(q) % (2 * np.pi)),
    "input_range": lambda: adapter_of(rot_x=refusing(ref.rot_x, lambda a: np.abs(a) > 2 * np.pi)),
    "lock_split": lambda: adapter_of(quat_to_euler=split_lock),
    "not_parallel": lambda: adapter_of(
        look_at=refusing(ref.look_at, lambda view, up: ~np.cross(view, up).any(axis=1))
    ),
    "no_mirrors": lambda: adapter_of(
        decompose=refusing(ref.decompose, lambda m: np.linalg.det(m) < 0)
    ),
    "refuses_opposite": lambda: adapter_of(
        slerp=refusing(ref.slerp, lambda a, b, _: (a == -b).all(axis=1))
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("choice", FOLLOWERS)
def test_the_hint_clears_the_finding_and_leaves_a_deviation(choice):
    adapter = FOLLOWERS[choice]()
    (finding,) = found(adapter)
    hint = finding.hint
    assert (finding.grade, hint.choice) == ("convention", choice)
    if hint.bounds:
        assert hint.bounds == (-2 * math.pi, 2 * math.pi)
        adapter.declare_input_range(*hint.bounds, "documented", hint.operations)
    else:
        adapter.declare(choice, "documented", hint.operations)
    results = light_runs.judged(adapter, effort="quick")
    assert (results.passed, results.subjects[0].notes) == (True, [])
    assert by_id(results)[finding.lead.id].status == "deviation"


@pytest.mark.slow
def test_world_rates_are_named_and_can_be_declared():
    def integrate(q, omega, dt):
        return ref.multiply(ref.rotvec_to_quat(omega * dt[:, None]), ref.normalize(q))

    (finding,) = found(adapter_of(integrate=integrate))
    assert finding.hint.settings == {"rate_frame": "world"}
    assert not found(adapter_of(conventions=finding.hint.settings, integrate=integrate))


@pytest.mark.slow
@pytest.mark.parametrize("is_declared", [True, False])
def test_keeping_signs_does_not_excuse_a_zero_between_opposite_ends(is_declared):
    adapter = adapter_of(slerp=weighted_by_sines)
    fault, *rest = found(declared(adapter, "long_path") if is_declared else adapter)
    assert (fault.grade, fault.witness.metric) == ("wrong", "unit")
    assert [finding.hint.choice for finding in rest] == ["long_path"] * (not is_declared)


@pytest.mark.slow
def test_keeping_signs_does_not_excuse_nan_from_a_power_of_minus_one():
    def power(q, t):
        return np.where(q[:, :1] == -1, np.nan, qa.power(q, t))

    (finding,) = found(declared(adapter_of(power=power), "long_path"))
    assert (finding.grade, finding.lead.kind) == ("wrong", "nan")


@pytest.mark.slow
def test_a_subject_that_keeps_signs_must_always_keep_them():
    def slerp(q0, q1, t):
        flips = (ref.dot(q0, q1) < -0.7)[:, None]
        return np.where(flips, ref.slerp(q0, q1, t), signed_slerp(q0, q1, t))

    (finding,) = found(declared(adapter_of(slerp=slerp), "long_path"))
    assert (finding.grade, finding.diagnosis.kind) == ("wrong", "long-path")
    assert not found(declared(adapter_of("slerp"), "long_path"))


@pytest.mark.parametrize(
    "answer",
    [lambda q: q * np.nan, lambda q: 0 * q + [1, 0, 0, 0], lambda q: 1 // 0],
    ids=["nan", "identity", "accident"],
)
def test_only_an_error_raised_on_purpose_is_taken_for_a_refusal(answer):
    def rotation_between(a, b):
        q, opposite = ref.rotation_between(a, b), (a == -b).all(axis=1)
        return np.where(opposite[:, None], answer(q), q) if opposite.any() else q

    assert [f.grade for f in found(adapter_of(rotation_between=rotation_between))] == ["wrong"]


def test_a_wrong_answer_for_a_large_angle_is_not_taken_for_a_limited_range():
    adapter = adapter_of(rot_x=lambda angle: ref.rot_x(np.clip(angle, -np.pi, np.pi)))
    assert [finding.grade for finding in found(adapter)] == ["wrong"]
    assert not found(declared(adapter, "input_range"))


def test_a_declaration_without_effect_gets_a_warning():
    adapter = adapter_of("norm", "rot_x", conventions={"matrix_order": "column-major"})
    adapter.declare("unit_input", "documented", ["norm", "slerp"])
    adapter.declare("lock_split", "documented")
    adapter.declare("input_range", "documented")
    adapter.declare_accuracy(1e-9, "documented")
    notes = rotcheck.check(adapter, only="rot_x/accuracy/general", effort="quick").subjects[0].notes
    expected = ["slerp, which", "on norm:", "none of the", "within the tolerance", "matrix_order"]
    assert [part in note for part, note in zip(expected, notes, strict=True)] == [True] * 5


@pytest.mark.parametrize("is_declared", [False, True])
@pytest.mark.parametrize(("batched", "kind"), [(True, "off"), (False, "raised")])
def test_refused_angles_do_not_crowd_out_a_fault_among_the_rest(is_declared, batched, kind):
    adapter = rotcheck.Adapter("ranged")
    if is_declared:
        adapter.declare_input_range(0, 2 * np.pi, "one turn")

    @adapter.operation(batched=batched)
    def rot_x(angle):
        spoilt = (angle > 1.11) & (angle < 1.3)
        if np.any((angle < 0) | (angle > 2 * np.pi)) or (kind == "raised" and spoilt):
            raise ValueError("refused")
        return ref.rot_x(angle + spoilt)

    listed = found(adapter, only="rot_x/accuracy/general")
    (fault,) = (finding for finding in listed if finding.grade != "convention")
    assert (fault.lead.kind, fault.recurs) == (kind, True)
    assert fault.lead.swept > 200


def test_picking_a_sign_does_not_excuse_always_negating():
    adapter = declared(adapter_of(normalize=lambda q: -ref.normalize(q)), "picks_sign")
    assert [finding.grade for finding in found(adapter, only="*/accuracy/general")] == ["wrong"]


def test_an_undeclared_layout_hides_no_fault_from_a_single_check_or_a_law():
    def rot_x(degrees):
        return ref.rot_x(np.radians(degrees) + 3 * (np.abs(np.radians(degrees)) < 1e-3))

    def multiply(a, b):
        return ref.multiply(b, a) * 1.0000005

    for adapter, only in (
        (adapter_of(rot_x=rot_x), "rot_x/accuracy/small-angle"),
        (adapter_of(multiply=multiply), "multiply/chain/*"),
    ):
        fault, layout = found(adapter, only=only)
        assert (fault.lead.read_as, layout.grade) == (layout.hint.settings, "convention")


def grades(adapter, **keywords):
    return [(f.grade, f.hint and f.hint.choice) for f in found(adapter, **keywords)]


def test_the_sign_of_an_inverse_counts_on_unit_input():
    adapter = declared(adapter_of(inverse=lambda q: -ref.conjugate(q)), "unit_input")
    (finding,) = found(adapter)
    assert (finding.grade, finding.lead.id) == ("wrong", "inverse/sign/general")
    assert grades(declared(adapter, "picks_sign")) == [("wrong", None)]
    assert not found(declared(adapter, "any_sign"))


def inverse_with_positive_w(q):
    return ref.inverse(q) * np.where(q[:, :1] < 0, -1, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inverse", "choice"),
    [
        (lambda q: ref.conjugate(ref.normalize(q)), "rotations_only"),
        (lambda q: -ref.conjugate(ref.normalize(q)), "rotations_only"),
        (lambda q: with_positive_w(ref.conjugate(q)), "rotations_only"),
        (inverse_with_positive_w, "picks_sign"),
    ],
)
def test_the_inverse_of_a_rotation_type_is_a_convention(inverse, choice):
    adapter = adapter_of("multiply", inverse=inverse)
    assert grades(adapter, only="inverse/*") == [("convention", choice)]
    adapter.declare(choice, "documented", ["inverse"])
    assert not found(adapter, only="inverse/*")


def test_a_conjugate_that_normalises_beside_a_plain_product_is_a_fault():
    adapter = adapter_of("multiply", conjugate=lambda q: ref.conjugate(ref.normalize(q)))
    assert grades(adapter, only="conjugate/accuracy/*") == [("wrong", None)]


def stepping(turned, precision="float64"):
    """An integrator that turns by `turned(angle, dt)` where it should turn by the angle."""

    def integrate(q, omega, dt):
        angle = np.linalg.norm(omega, axis=1) * np.abs(dt)
        share = turned(angle, np.abs(dt)) / np.where(angle == 0, 1, angle)
        return ref.integrate(q, omega * share[:, None], dt)

    return adapter_of(precision=precision, integrate=integrate)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "offered", "precision"),
    [
        (math.pi / 6, math.radians(30), "float32"),
        (0.05, 0.05, "float64"),
        (math.sqrt(2), 1.414213, "float64"),
    ],
)
def test_a_clamped_step_is_a_convention_with_its_limit(limit, offered, precision):
    adapter = stepping(lambda angle, _: np.minimum(angle, limit), precision)
    (finding,) = found(adapter)
    assert (finding.grade, finding.hint.bounds) == ("convention", (-offered, offered))
    adapter.declare_input_range(*finding.hint.bounds, "documented", finding.hint.operations)
    assert not found(adapter)


@pytest.mark.slow
@pytest.mark.parametrize(
    "turned",
    [
        lambda angle, _: np.where(angle > 1, angle / 2, angle),
        lambda angle, _: np.where(angle > 1, 0, angle),
        lambda angle, _: 2 * np.arctan(angle / 2),
        lambda angle, dt: np.minimum(angle, 3 * dt),
        lambda angle, _: np.where(angle > 10, 0.5, np.minimum(angle, 1)),
    ],
    ids=["halved", "dropped", "first order", "limited rate", "clamped, then wrong"],
)
def test_any_other_wrong_answer_for_a_long_step_is_a_fault(turned):
    assert not any(finding.hint for finding in found(stepping(turned), only="*/accuracy/*"))
    assert found(stepping(turned), only="*/accuracy/large-angle")[0].grade == "wrong"


def looking(side_of):
    """The textbook look_at, whose side vector is `side_of(up × view)`."""

    def look_at(view, up):
        view, up = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (view, up))
        side = side_of(np.cross(up, view))
        m = np.stack([side, np.cross(view, side), view], axis=2)
        lost = ~np.isfinite(m).all(axis=(1, 2))
        return np.where(
            lost[:, None], np.nan, ref.nearest_rotation(np.nan_to_num(m) + 1e-30 * np.eye(3))
        )

    return look_at


def normalised(side):
    with np.errstate(all="ignore"):
        return side / np.linalg.norm(side, axis=1, keepdims=True)


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_look_at_without_a_branch_for_a_view_along_up_is_a_convention(precision):
    adapter = adapter_of(precision=precision, look_at=looking(normalised))
    assert grades(adapter, effort="normal") == [("convention", "not_parallel")]
    assert not found(declared(adapter, "not_parallel"), effort="normal")


@pytest.mark.slow
@pytest.mark.parametrize("is_declared", [False, True])
def test_a_view_that_is_lost_in_a_wide_cone_is_a_fault_and_no_convention(is_declared):
    def look_at(view, up):
        near = np.linalg.norm(np.cross(normalised(view), normalised(up)), axis=1) < 1e-3
        return np.where(near[:, None], np.nan, ref.look_at(view, up))

    adapter = adapter_of(look_at=look_at)
    assert grades(declared(adapter, "not_parallel") if is_declared else adapter) == [
        ("wrong", None)
    ]


def test_a_fallback_that_misses_some_views_along_up_is_a_fault():
    def look_at(view, up):
        missed = ~np.cross(view, up).any(axis=1) & (view[:, 0] != 0)
        return np.where(missed[:, None], np.nan, ref.look_at(view, up))

    assert grades(adapter_of(look_at=look_at), only="*/accuracy/*") == [("wrong", None)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rotation_between", "slerp", "look_at", "decompose", "inverse"])
def test_a_function_that_always_raises_is_one_fault_and_refuses_nothing(name):
    def broken(*_):
        raise ValueError("not written yet")

    assert grades(adapter_of(**{name: broken}), only="*/accuracy/*") == [("wrong", None)]
