"""Every platform gets a wide type, with or without numpy-quaddtype."""

import operator
import subprocess
import sys
from itertools import product

import mpmath
import numpy as np
import pytest

import rotcheck
from rotcheck import RotcheckError
from rotcheck.suites.oracle import wide

SOFTWARE = np.dtype(object)


@pytest.fixture
def platform(monkeypatch):
    def pretend(bits, quaddtype):
        monkeypatch.delenv("ROTCHECK_ORACLE", raising=False)
        monkeypatch.setattr(wide, "_LONGDOUBLE_BITS", bits)
        module = type("Module", (), {"QuadPrecDType": lambda: "quad"}) if quaddtype else None
        monkeypatch.setitem(sys.modules, "numpy_quaddtype", module)
        wide.exact_dtype.cache_clear()

    yield pretend
    wide.exact_dtype.cache_clear()


@pytest.mark.parametrize(
    ("bits", "quaddtype", "oracle", "exact"),
    [
        (53, True, "quad", "quad"),
        (53, False, SOFTWARE, SOFTWARE),
        (64, True, np.longdouble, "quad"),
        (64, False, np.longdouble, SOFTWARE),
        (113, False, np.longdouble, np.longdouble),
    ],
)
def test_the_fastest_type_that_is_wide_enough_is_chosen(platform, bits, quaddtype, oracle, exact):
    platform(bits, quaddtype)
    assert wide.wide_dtype("float32") is np.float64
    assert wide.wide_dtype("float64") is oracle
    assert wide.exact_dtype() is exact


def test_the_quad_oracle_is_given_on_request_or_says_what_to_install(platform, monkeypatch):
    platform(64, quaddtype=True)
    monkeypatch.setenv("ROTCHECK_ORACLE", "quad")
    assert wide.wide_dtype("float64") == "quad"
    monkeypatch.setitem(sys.modules, "numpy_quaddtype", None)
    with pytest.raises(RotcheckError, match=r"run: .*python.* numpy-quaddtype"):
        wide.wide_dtype("float64")


@pytest.mark.parametrize(
    "function",
    [np.sqrt, np.exp, np.log, np.sin, np.cos, np.arctan2, np.divide, np.multiply, np.less],
    ids=operator.attrgetter("__name__"),
)
def test_software_numbers_bear_whatever_a_subject_returns(function):
    values = [0.0, 0.5, -3.0, 1e300, -1e-300, np.inf, -np.inf, np.nan]
    columns = np.array(list(product(values, repeat=function.nin))).T
    with np.errstate(all="ignore"):
        actual = wide.narrow(function(*(wide.widen(column, SOFTWARE) for column in columns)))
        np.testing.assert_allclose(actual, function(*columns), rtol=1e-15)


def test_the_users_mpmath_is_left_alone():
    third = 1 / wide.widen(np.array([3.0]), SOFTWARE)
    assert 0 < wide.narrow(third - 1 / 3)[0] < 1e-16
    assert mpmath.mp.prec == 53
    with pytest.raises(ZeroDivisionError):
        mpmath.mpf(1) / 0


NARROW_PLATFORM = """
import sys, numpy
numpy.longdouble = numpy.float64
sys.modules["numpy_quaddtype"] = None
"""
RUN = """
import rotcheck
from rotcheck.adapters.serving.reference import build
subjects = [build("spec-as-published", precision) for precision in ("float32", "float64")]
only = ["matrix_to_quat/accuracy/general", "quat_to_euler/accuracy/pole+90"]
results = rotcheck.check(*subjects, only=only, effort="quick", cases=20, jobs=1, locate=False)
"""


@pytest.mark.slow
def test_a_platform_with_no_wide_type_gives_the_same_verdicts(tmp_path):
    code = NARROW_PLATFORM + RUN + "rotcheck.save_results(results, 'there.json')"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    there = rotcheck.load_results(tmp_path / "there.json")
    exec(RUN, here := {})

    statuses, expected = (
        [{check.id: check.status for check in subject.checks} for subject in results.subjects]
        for results in (there, here["results"])
    )
    assert there.environment["oracle"] != "long double"
    assert statuses == expected
    assert all({"pass", "fail"} <= set(subject.values()) for subject in statuses)
