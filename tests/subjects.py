"""Small subjects for the harness's own tests: the reference with some operations replaced."""

import subprocess
import sys
import textwrap

import numpy as np

from rotcheck import Adapter
from rotcheck import reference_impl as ref


def adapter_of(*names, precision="float64", label="mine", conventions=None, **replaced):
    """Batched reference operations `names`, and the functions `replaced`."""
    adapter = Adapter(label, precision, **(conventions or {}))
    for name, function in ({name: getattr(ref, name) for name in names} | replaced).items():
        adapter.operation(name=name, batched=True)(function)
    return adapter


def nudged(q, angle):
    """q, turned further by `angle` about x."""
    return ref.multiply(q, ref.rot_x(np.broadcast_to(angle, len(q)).astype(q.dtype)))


def snapping_euler(sine=0.9999, south_sign=1):
    """The formula document's extraction. With south_sign -1 it has the fault of the C++ port."""

    def quat_to_euler(q):
        q = ref.normalize(q)
        angles, test = ref.quat_to_euler(q), 2 * (q[:, 0] * q[:, 2] - q[:, 1] * q[:, 3])
        short = np.where(q[:, :1] < 0, -q, q)
        yaw = 2 * np.arctan2(short[:, 3], short[:, 0]) * np.where(test < 0, south_sign, 1)
        locked = np.stack([0 * yaw, np.sign(test) * np.pi / 2, yaw], axis=1)
        return np.where(np.abs(test)[:, None] >= sine, locked, angles).astype(q.dtype)

    return quat_to_euler


def by_id(results, index=0):
    return {check.id: check for check in results.subjects[index].checks}


def failed(results):
    return {check.id for check in results.subjects[0].checks if check.failed}


def write_adapter(path, body, name="mine"):
    """An adapter file in which `adapter`, `ref` and `np` are defined before `body`."""
    head = (
        "import numpy as np\nfrom rotcheck import Adapter, reference_impl as ref\n"
        f"adapter = Adapter({name!r})\n"
    )
    path.write_text(head + textwrap.dedent(body), encoding="utf-8")
    return path


SOUND = """
@adapter.operation(batched=True)
def quat_to_matrix(q):
    return ref.quat_to_matrix(q)
"""
BROKEN = """
@adapter.operation(batched=True)
def quat_to_matrix(q):
    m = ref.quat_to_matrix(q)
    m[np.abs(ref.normalize(q)[:, 0]) < 1e-3, 0, 1] += 0.5
    return m
"""


def command(*arguments):
    return [sys.executable, "-m", "rotcheck", *map(str, arguments)]


def cli(*arguments, cwd, env=None):
    return subprocess.run(
        command(*arguments), cwd=cwd, env=env, capture_output=True, encoding="utf-8", timeout=300
    )
