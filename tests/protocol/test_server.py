"""Python subjects behind `serve`, and the example on the docs page."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rotcheck.contract.errors import RotcheckError, SubjectCrashError
from rotcheck.contract.subject import Row

SERVER = """
import runpy, sys
from rotcheck.adapters.protocol.server import serve
serve(lambda: runpy.run_path(sys.argv[1])["adapter"])
"""
ADAPTER = r"""
import ctypes, os, sys, time
from rotcheck.adapters.adapter import Adapter

print("@rotcheck error \"printed at import\"", flush=True)
os.write(1, b"@rotcheck hello {}\n")
assert sys.stdin.read() == ""
adapter = Adapter("mine", version="1.2", quat_order="xyzw")

@adapter.operation(batched=True)
def conjugate(q):
    os.write(1, b"@rotcheck reply 1 1 1\n")
    return q

@adapter.operation
def identity():
    return [0, 0, 0, 1]

@adapter.operation
def norm(q):
    match q[0]:
        case 1: raise ValueError("two\nlines, π")
        case 2: sys.exit(9)
        case 3: input()
        case 4: q[1] = 5
        case 5: os.abort() if os.name == "nt" else ctypes.string_at(0)
        case 6: print("farewell"); os._exit(11)
        case 7: time.sleep(60)
    return q[0]
"""


@pytest.fixture
def command(tmp_path):
    def command(source):
        path = tmp_path / "mine.py"
        path.write_text(source, encoding="utf-8")
        return [sys.executable, "-c", SERVER, str(path)]

    return command


def cases(*kinds):
    return np.outer(kinds, [1.0, 0, 0, 0])


@pytest.mark.usefixtures("_either_pipes")
def test_every_bit_and_status_comes_through(start, command):
    subject = start(command(ADAPTER))
    assert (subject.info.name, subject.info.version) == ("mine", "1.2")
    assert subject.info.operations["conjugate"].batched

    bits = np.random.default_rng(0).integers(0, 2**64, (50_000, 4), np.uint64)
    rows = bits.view(np.float64)
    rows[0] = [-0.0, np.inf, np.nan, 5e-324]
    rows[1] = np.frombuffer(b"\n@rotcheck reply 1 1 1\n@end\n\r\n\x1a\0")
    rows.flags.writeable = False
    for view in (rows, rows[::3, ::-1], rows[:0]):
        assert subject.call("conjugate", view).values.tobytes() == view.tobytes()
    assert subject.call("identity", np.empty((2, 0))).values.tolist() == [[0, 0, 0, 1]] * 2

    # The leading rows put the failures into a later piece than the first.
    reply = subject.call("norm", cases(*[0] * 20, 1, 2, 3, 4))
    assert reply.status[19:].tolist() == [Row.OK, *[Row.RAISED] * 3, Row.MUTATED]
    np.testing.assert_array_equal(reply.values[19:, 0], [0, np.nan, np.nan, np.nan, 4])
    assert reply.messages == {
        20: "ValueError: two lines, π",
        21: "SystemExit: 9",
        22: "EOFError: EOF when reading a line",
    }
    assert reply.seconds > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "timeout", "message"),
    [
        (5, 20, r"(?s)(SIGSEGV|code 3|0xC0000409).*mine\.py\", line \d+ in norm"),
        (6, 20, "(?s)exited with code 11.*farewell"),
        (7, 0.5, "hung"),
    ],
)
def test_python_subject_is_protected(start, command, kind, timeout, message):
    subject = start(command(ADAPTER), timeout)
    with pytest.raises(SubjectCrashError, match=message) as caught:
        subject.call("norm", cases(0, 0, kind, 0))
    assert caught.value.row == 2
    assert subject.call("norm", cases(8)).values.tolist() == [[8]]


def test_rotcheck_error_while_loading_is_shown_plainly(start, command):
    with pytest.raises(RotcheckError, match=r"^unknown precision 'float33'[^\n]*$"):
        start(command("from rotcheck.adapters.adapter import Adapter\nAdapter('x', 'float33')"))


@pytest.mark.parametrize(
    ("source", "last_line"),
    [
        ("import importlib\nimportlib.import_module('absent')", "No module named 'absent'"),
        ("import sys\nsys.exit(4)", "SystemExit: 4"),
        ("\ndef broken(:", "SyntaxError: invalid syntax"),
    ],
)
def test_other_errors_while_loading_show_the_users_frames(start, command, source, last_line):
    with pytest.raises(RotcheckError) as caught:
        start(command(source))
    message = str(caught.value)
    assert 'mine.py", line 2' in message
    assert message.endswith(last_line)
    assert not re.search(r'File ".*(server\.py|importlib|runpy)', message)


@pytest.mark.skipif(os.name != "posix", reason="only POSIX tells an orphan that it is one")
def test_hung_server_leaves_with_its_parent(command, log):
    hung = f"import os, time\nopen({str(log.path)!r}, 'w').write(str(os.getpid()))\ntime.sleep(60)"
    launch = "import subprocess, sys; subprocess.run(sys.argv[1:])"
    with subprocess.Popen([sys.executable, "-S", "-c", launch, *command(hung)]) as parent:
        log.wait_for(1)
        parent.kill()
    assert not log.survivors()


def test_example_on_the_docs_page(start, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "reference/protocol.md").read_text(
        encoding="utf-8"
    )
    (source,) = re.findall(r"(?s)```python\n(.*?)```", page)
    (tmp_path / "tiny.py").write_text(source, encoding="utf-8")
    subject = start([sys.executable, "-I", "-S", str(tmp_path / "tiny.py")])

    assert subject.call("conjugate", np.array([[1.0, 2, 3, 4]])).values.tolist() == [
        [1, -2, -3, -4]
    ]
    reply = subject.call("normalize", np.array([[3.0, 0, 4, 0], [0, 0, 0, 0]]))
    assert reply.values[0].tolist() == [0.6, 0, 0.8, 0]
    assert reply.status.tolist() == [Row.OK, Row.RAISED]
    assert "by zero" in reply.messages[1]
