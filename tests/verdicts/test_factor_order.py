"""The order of the factors in a difference, and in a product of poses."""

import numpy as np
import pytest
from light_runs import found, judged
from scipy.spatial.transform import Rotation

import rotcheck
from rotcheck import reference_impl as ref

FORMULAS = {
    "inverse-a-times-b": lambda times, inverse, a, b: times(inverse(a), b),
    "b-times-inverse-a": lambda times, inverse, a, b: times(b, inverse(a)),
    "inverse-b-times-a": lambda times, inverse, a, b: times(inverse(b), a),
    "a-times-inverse-b": lambda times, inverse, a, b: times(a, inverse(b)),
}
ONLY = {"only": "*/accuracy/general", "effort": "quick"}


def jpl_product(a, b):
    return ref.multiply(b, a)


def rotvec_product(a, b):
    return (Rotation.from_rotvec(a.copy()) * Rotation.from_rotvec(b.copy())).as_rotvec()


def difference(formula, times=ref.multiply, inverse=ref.conjugate):
    return lambda a, b: FORMULAS[formula](times, inverse, a, b)


def first_pose_first(q0, t0, q1, t1):
    return ref.pose_multiply(q1, t1, q0, t0)


def library(functions, **conventions):
    adapter = rotcheck.Adapter("sample", **conventions)
    for name, function in functions.items():
        adapter.operation(name=name, batched=True)(function)
    return adapter


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(
    ("conventions", "times", "inverse"),
    [
        ({"rotation": "passive", "composition": "left-first"}, ref.multiply, ref.conjugate),
        ({"algebra": "jpl", "quat_sense": "inverse"}, jpl_product, ref.conjugate),
        ({"form": "matrix", "rotation": "passive"}, np.matmul, np.linalg.inv),
        ({"form": "rotvec"}, rotvec_product, np.negative),
    ],
)
def test_a_formula_means_what_it_says(formula, conventions, times, inverse):
    functions = {"difference": difference(formula, times, inverse)}
    assert judged(library(functions, difference_formula=formula, **conventions), **ONLY).passed


@pytest.mark.parametrize(
    ("name", "function", "settings"),
    [
        *(("difference", difference(f), {"difference_formula": f}) for f in [*FORMULAS][1:]),
        ("pose_multiply", first_pose_first, {"composition": "left-first"}),
    ],
)
def test_an_undeclared_order_is_a_convention(name, function, settings):
    functions = {name: function, "multiply": ref.multiply, "rotate_vector": ref.rotate_vector}
    (finding,) = found(library(functions), **ONLY)
    assert (finding.grade, finding.hint.settings) == ("convention", settings)
    detected = rotcheck.detect(library(functions))
    assert not detected.contradictions
    own = detected.settings | detected.overrides.get(name, {})
    assert own == settings


def test_jpl_poses_may_apply_the_first_one_first():
    def jpl(q0, t0, q1, t1):
        return jpl_product(q1, q0), ref.rotate_vector(ref.conjugate(q1), t0) + t1

    subject = library({"pose_multiply": jpl}, algebra="jpl", composition="left-first")
    assert judged(subject, **ONLY).passed


def test_a_difference_does_not_contradict_an_undeclared_jpl_product():
    functions = {
        "multiply": jpl_product,
        "rotate_vector": lambda q, v: ref.rotate_vector(ref.conjugate(q), v),
        "difference": difference("b-times-inverse-a", jpl_product),
    }
    (finding,) = found(library(functions), **ONLY)
    assert finding.hint.settings == {"algebra": "jpl"}
