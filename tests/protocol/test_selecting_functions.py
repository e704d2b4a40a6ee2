"""--only OPERATION@FUNCTION/..., for a subject that binds an operation several times."""

import pytest
from subjects import by_id

import rotcheck


def run(*only):
    adapter = rotcheck.Adapter("three ways")
    for function in ("lib.conj", "lib.star", "other::bar"):
        adapter.operation(name="conjugate", function=function)(lambda q: q * [1, -1, -1, -1])
    adapter.operation(name="norm")(lambda q: (q @ q) ** 0.5)
    globs = [f"{binding}/accuracy/general" for binding in only]
    results = rotcheck.check(adapter, only=globs, effort="quick", jobs=1)
    return [check.binding for check in by_id(results).values()]


@pytest.mark.parametrize(
    ("only", "bindings"),
    [
        (["conjugate@lib.conj"], ["conjugate"]),
        (["conjugate@lib.star"], ["conjugate@lib.star"]),
        (["*@lib.*"], ["conjugate", "conjugate@lib.star"]),
        (["conjugate@other::bar", "norm"], ["conjugate@other::bar", "norm"]),
        (
            ["conjugate@lib.star", "conjugate"],
            ["conjugate", "conjugate@lib.star", "conjugate@other::bar"],
        ),
    ],
)
def test_a_named_function_runs_alone(only, bindings):
    assert sorted(run(*only)) == bindings


def test_a_misspelt_function_is_an_error():
    with pytest.raises(rotcheck.RotcheckError, match=r"did you mean 'lib\.star'"):
        run("conjugate@lib.stra")
