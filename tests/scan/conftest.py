import textwrap
from contextlib import closing

import pytest

from rotcheck.adapters.scanning.languages import scanner_for
from rotcheck.adapters.scanning.model import Target
from rotcheck.suites.scanning.survey import Wishes, survey

# Sound formulas in (w, x, y, z), under private names that a scan does not list.
FORMULAS = """
import math
import numpy as np

def _unit(q):
    return np.asarray(q, float) / np.linalg.norm(q)

def _mul(a, b):
    (aw, ax, ay, az), (bw, bx, by, bz) = a, b
    return np.array([aw*bw - ax*bx - ay*by - az*bz, aw*bx + ax*bw + ay*bz - az*by,
                     aw*by - ax*bz + ay*bw + az*bx, aw*bz + ax*by - ay*bx + az*bw])

def _conj(q):
    w, x, y, z = q
    return np.array([w, -x, -y, -z])

def _rotate(q, v):
    x, y, z = v
    return _mul(_mul(_unit(q), [0, x, y, z]), _conj(_unit(q)))[1:]

def _matrix(q):
    return np.column_stack([_rotate(q, axis) for axis in np.eye(3)])

def _turn(axis, angle):
    x, y, z = np.asarray(axis) * math.sin(angle / 2)
    return np.array([math.cos(angle / 2), x, y, z])

def _euler(angles, axes):
    a, b, c = (_turn(np.eye(3)["xyz".index(n)], angles[i]) for i, n in enumerate(axes))
    return _mul(_mul(a, b), c)

def _rotvec(q):
    w, x, y, z = q if q[0] >= 0 else -np.asarray(q)
    size = math.sqrt(x*x + y*y + z*z)
    return np.array([x, y, z]) * (2 * math.atan2(size, w) / size if size else 2)

def _nlerp(a, b, t):
    return _unit((1 - t) * np.asarray(a) + t * np.sign(np.dot(a, b)) * np.asarray(b))

def _slerp(a, b, t):
    v = _rotvec(_mul(_conj(a), b))
    return _mul(a, _turn(_unit(v), t * np.linalg.norm(v)))
"""


@pytest.fixture(scope="session")
def python_module(tmp_path_factory):
    """Writes a module that has the formulas above, and returns its path."""

    def write(source, name="geometry"):
        path = tmp_path_factory.mktemp("project") / f"{name}.py"
        path.write_text(FORMULAS + textwrap.dedent(source))
        return path

    return write


@pytest.fixture(scope="session")
def identified(python_module):
    """Scans such a module without checking it, and returns what was found."""

    def identify(source, timeout=20, **wishes):
        target = Target((str(python_module(source)),), timeout=timeout)
        with closing(scanner_for(target)) as scanner:
            return survey(scanner, target.names, Wishes(**wishes), lambda *_: None)[0]

    return identify
