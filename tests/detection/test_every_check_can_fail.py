"""Each check passes on sound code, and fails once that is broken in the way it guards against."""

import itertools
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from zoo.sound import adapter_of, function_name, plain

from rotcheck import Adapter
from rotcheck.contract.manners import MANNER_PROPERTIES
from rotcheck.contract.operations import OPERATIONS, Kind
from rotcheck.contract.profiles import Limits
from rotcheck.suites.checks.catalog import catalog, unsupported_reason
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import Unit, run_unit
from rotcheck.suites.operations.slerp import slerp
from rotcheck.suites.oracle import algebra as qa
from rotcheck.suites.oracle import lie

LIGHT = replace(EFFORTS["quick"], rounds=0)
TILT = qa.about(np.array([[1.0, 2.0, 3.0]]), np.array([0.1]))

# Each breaker takes the operation, its sound function and the arguments, and gives the answer.


def tilted(operation, sound, *arguments):
    answer = sound(*arguments)
    if isinstance(answer, tuple):
        if operation.outputs[1].kind is Kind.QUAT:
            return qa.multiply(answer[0], TILT), answer[1]
        return answer[0], answer[1] * 1.1 + 0.1
    if operation.outputs[0].kind is Kind.QUAT:
        return qa.multiply(np.atleast_2d(answer), TILT).reshape(answer.shape)
    if operation.forms[1:] == ("matrix",):
        return answer @ qa.matrix(TILT)
    return answer * 1.01 + 0.1


def tilted_where(rows, operation, sound, *arguments):
    def mixed(wrong, right):
        return np.where(rows, wrong.T, right.T).T

    both = tilted(operation, sound, *arguments), sound(*arguments)
    return tuple(map(mixed, *both)) if isinstance(both[0], tuple) else mixed(*both)


def minds_the_sign(operation, sound, *arguments):
    pairs = zip(operation.inputs, arguments, strict=False)
    *_, last = (values for field, values in pairs if field.kind in (Kind.QUAT, Kind.QUATS))
    negative = last.reshape(len(last), -1)[:, :4] @ [1, 0.3, 0.07, 0.011] < 0
    return tilted_where(negative, operation, sound, *arguments)


def minds_the_length(operation, sound, *arguments):
    return tilted_where(abs(qa.length(arguments[0]) - 1) > 0.1, operation, sound, *arguments)


def minds_the_batch(operation, sound, *arguments):
    return tilted_where(len(arguments[0]) == 3, operation, sound, *arguments)


def scribbles(_, sound, *arguments):
    answer = sound(*(np.copy(one) if isinstance(one, np.ndarray) else one for one in arguments))
    arguments[0][...] += 1
    return answer


def a_turn_too_many(operation, sound, *arguments):
    answer = sound(*arguments)
    if operation.outputs[0].kind is Kind.TWIST:
        angular = answer[:, 3:] + 2 * math.pi * qa.unit(answer[:, 3:])
        linear = arguments[1][:, None] @ lie.so3_jacobian_inverse(angular)
        return np.hstack([linear[:, 0], angular])
    if operation.forms[1] == "axis_angle":
        return answer[0], answer[1] + 2 * math.pi
    return answer + 2 * math.pi * (qa.unit(answer) if operation.forms[1] == "rotvec" else 1)


def shares_the_locked_angle(_, sound, q):
    roll, pitch, yaw = sound(q).T
    return qa.join(roll + 0.5, pitch, yaw + 0.5 * np.sign(pitch))


def times(factor):
    def breaker(_, sound, *arguments):
        answer = sound(*arguments)
        return (factor * answer[0], *answer[1:]) if isinstance(answer, tuple) else factor * answer

    return breaker


def minds_the_array(is_odd):
    def breaker(operation, sound, *arguments):
        odd = any(is_odd(one) for one in arguments if isinstance(one, np.ndarray))
        return tilted(operation, sound, *arguments) if odd else sound(*arguments)

    return breaker


def eases_in(_, sound, q0, q1, t):
    return sound(q0, q1, t * t)


def goes_the_long_way(_, __, q0, q1, t):
    return slerp(q0, q1, t, other_way=True)


def creeps(_, sound, *arguments):
    return qa.multiply(sound(*arguments), qa.power(TILT, np.array([5e-6])))


def swaps_factors(_, sound, *factors):
    half = len(factors) // 2
    return sound(*factors[half:], *factors[:half])


def stretches_the_last(operation, sound, *arguments):
    answer = sound(*arguments)
    if operation.name == "swing_twist":
        return answer[0], 1.00001 * answer[1]
    return times(1.00001)(operation, sound, *arguments)


BREAKERS = {
    "accuracy": tilted,
    "computed": tilted,
    "round-trip": tilted,
    "double-cover": minds_the_sign,
    "any-length": minds_the_length,
    "batch": minds_the_batch,
    "arguments-untouched": scribbles,
    "read-only": minds_the_array(lambda array: not array.flags.writeable),
    "non-contiguous": minds_the_array(lambda array: not array.flags.c_contiguous),
    "zero-dim": tilted,
    "lists": tilted,
    "integers": tilted,
    "aliased-output": tilted,
    "range": a_turn_too_many,
    "roll-zero": shares_the_locked_angle,
    "unit-norm": stretches_the_last,
    "unit-axis": times(1.001),
    "orthogonality": times(1.00001),
    "endpoints": tilted,
    "midpoint": eases_in,
    "symmetry": eases_in,
    "constant-speed": eases_in,
    "shortest-path": goes_the_long_way,
    "hamilton": times(-1),
    "sign": times(-1),
    "associative": tilted,
    "neutral": tilted,
    "cancels": tilted,
    "reverses": tilted,
    "matches-matrix": tilted,
    "matches-product": tilted,
    "undoes": tilted,
    "own-axes": tilted,
    # A constant offset would cancel for tiny angles, where the two sides are the same.
    "other-side": lambda _, sound, v: sound(v) + (v[:, :1, None] > 0) * np.tri(v.shape[1]) / 10,
    "inverts": tilted,
    "reversed": tilted,
    "swapped": lambda _, sound, a, b: sound(a, b) + a[:, 0] / 10,
    "moves-axis": tilted,
    "matches-rotation": tilted,
    "composition-order": swaps_factors,
    "matrix-product": swaps_factors,
    "attitude-error": swaps_factors,
    # Within the tolerance of a single step.
    "multiply/chain": times(1 + 5e-7),
    "inverse/chain": lambda _, __, q: qa.conjugate(q),
    "integrate/chain": creeps,
    "rotate_towards/chain": lambda _, sound, q0, q1, limit: sound(q0, q1, limit / 4),
}


def breaker_key(check):
    held = check.property
    return f"{held.operation}/chain" if held.name == "chain" else held.name


@lru_cache(maxsize=1)
def broken(name, breaker):
    sound = getattr(plain, function_name(name))

    def function(*arguments):
        return breaker(OPERATIONS[name], sound, *arguments)

    return Session(adapter_of(plain, "float64", {name: function}), Limits())


def one_case_a_call(name, breaker=None):
    """Only such a subject is handed single numbers. `breaker` answers if one is an array."""
    operation, sound = OPERATIONS[name], getattr(plain, function_name(name))

    def function(*arguments):
        batch = [np.array([one]) for one in arguments]
        odd = breaker and any(isinstance(one, np.ndarray) and not one.ndim for one in arguments)
        return (breaker(operation, sound, *batch) if odd else sound(*batch))[0]

    adapter = Adapter("single")
    adapter.operation(name=name)(function)
    return Session(adapter, Limits())


def in_any_manner(name, breaker=None):
    """It takes lists, integers and `out`. `breaker` answers every other call with one of them."""
    operation, sound = OPERATIONS[name], getattr(plain, function_name(name))
    turns = itertools.cycle([True, False])

    def function(*arguments, out=None):
        batch = [np.array([one], float) for one in arguments]
        odd = out is not None or any(
            type(one) is list or one.dtype == int for one in arguments if np.ndim(one)
        )
        answer = (
            breaker(operation, sound, *batch) if breaker and odd and next(turns) else sound(*batch)
        )
        return [one[0] for one in answer] if isinstance(answer, tuple) else answer[0]

    adapter = Adapter("any manner")
    adapter.operation(name=name)(function)
    return Session(adapter, Limits())


def test_every_check_has_a_breaker():
    # tests/derivatives breaks each check of a derivative.
    assert {breaker_key(check) for check in catalog().values()} == {*BREAKERS, "derivative"}


def tally(session, check):
    return run_unit(Examiner(session, check), Unit(check.id, 0, 0, LIGHT))


# Most operations have these, so each stands for hundreds of checks.
COMMON = {"accuracy", "computed", "any-length", "round-trip", "double-cover", "batch"}
COMMON |= {"arguments-untouched", *MANNER_PROPERTIES}


@pytest.mark.parametrize(
    "key", [pytest.param(key, marks=pytest.mark.slow if key in COMMON else ()) for key in BREAKERS]
)
def test_the_check_tells_broken_from_sound(key):
    sound = Session(adapter_of(plain, "float64"), Limits())
    for check in (check for check in catalog().values() if breaker_key(check) == key):
        name = check.property.operation
        # The 24 sequences share their checks, so one of each kind stands for them.
        if OPERATIONS[name].named_sequence not in ("", "YXZ", "xzy", "ZXZ", "yxy"):
            continue
        if key == "zero-dim":
            sound, faulty = one_case_a_call(name), one_case_a_call(name, BREAKERS[key])
        elif key in ("lists", "integers", "aliased-output"):
            sound, faulty = in_any_manner(name), in_any_manner(name, BREAKERS[key])
        else:
            faulty = broken(name, BREAKERS[key])
        assert not unsupported_reason(sound, check)
        passed = tally(sound, check)
        assert (passed.cases > 0, passed.failures) == (True, 0), check.id
        # An exception would fail any check, so only a wrong answer counts.
        assert tally(faulty, check).wrong, check.id
