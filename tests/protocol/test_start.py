"""The command and the handshake."""

import json
import sys

import numpy as np
import pytest

from rotcheck.adapters.protocol import client, split_command
from rotcheck.contract.errors import RotcheckError


def program(code):
    return [sys.executable, "-S", "-c", code]


def hello(**changes):
    document = {"protocol": 1, "name": "x", "operations": {"slerp": {}}} | changes
    return f"print({'@rotcheck hello ' + json.dumps(document)!r})"


def test_hello_becomes_the_subjects_info(start):
    code = hello(
        precision="float32",
        conventions={"quat_order": "xyzw"},
        operations={"slerp": {}, "multiply": {"conventions": {"composition": "left-first"}}},
        choices=[{"choice": "unit_input", "reason": "documented", "operations": ["slerp"]}],
    )
    info = start(program(f"print('banner', end=''); {code}")).info
    assert info.precision == "float32"
    assert info.conventions_of("multiply").settings() == {
        "quat_order": "xyzw",
        "composition": "left-first",
    }
    assert info.reason_for("unit_input", "slerp") == "documented"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (hello(protocol=2, novelty=1), "speaks protocol 2.*upgrade"),
        (hello(protocol=True), 'must hold "protocol": 1'),
        (hello(operations={"slurp": {}}), "unknown operation 'slurp'; did you mean 'slerp'"),
        (hello(convention={}), "unknown key 'convention'; did you mean 'conventions'"),
        (hello(conventions={"quat_order": "zyxw"}), "unknown quat_order"),
        (hello(precision="float16"), "float16.*precision"),
        ("print('@rotcheck hello {nope')", "bad hello.*malformed"),
        ("print('@rotcheck hello []')", "bad hello.*Expected `object`"),
        ("print('@rotcheck hello ' + ' ' * 2**21)", "hello line longer than 1048576 bytes"),
        ("while True: print('y' * 99999)", "more than 64 MiB"),
        ("raise SystemExit('no ' + 'licence')", "exited with code 1\n.*stderr:\n  no licence$"),
        (r"""print('@rotcheck error "needs\\nlibfoo"')""", "^needs\nlibfoo$"),
        ("print('@rotcheck error not quoted')", "^not quoted$"),
    ],
)
def test_failed_start_names_the_cause(start, code, message):
    with pytest.raises(RotcheckError, match=message):
        start(program(code))


def test_start_has_its_own_time_limit(start, monkeypatch):
    assert start(program(f"import time; time.sleep(0.2); {hello()}"), timeout=0.01).info.name == "x"
    monkeypatch.setattr(client, "START_SECONDS", 0.2)
    with pytest.raises(RotcheckError, match=r"no valid hello.*within 0\.2 s.*--timeout 0\.8"):
        start(program("input()"), timeout=0.01)
    assert start(program(f"import time; time.sleep(0.3); {hello()}"), timeout=30).info.name == "x"


def test_bad_arguments(start, tmp_path):
    with pytest.raises(RotcheckError, match=r"cannot run .*absent"):
        start([str(tmp_path / "absent")])
    with pytest.raises(RotcheckError, match="empty"):
        start([])
    with pytest.raises(RotcheckError, match="positive"):
        start(program(hello()), timeout=float("nan"))
    subject = start(program(hello()))
    with pytest.raises(RotcheckError, match="unknown operation of x 'norm'"):
        subject.call("norm", np.ones((1, 4)))
    with pytest.raises(RotcheckError, match="rows of 9 numbers"):
        subject.call("slerp", np.ones((1, 4)))


@pytest.mark.parametrize(
    ("text", "windows", "words"),
    [
        ("""./a 'b c' "d e" f\\ g $HOME #1""", False, ["./a", "b c", "d e", "f g", "$HOME", "#1"]),
        (r'"C:\My Tools\a.exe" --in="x y" ""', True, [r"C:\My Tools\a.exe", "--in=x y", ""]),
        (r"C:\it's\a.exe \\host\share", True, [r"C:\it's\a.exe", r"\\host\share"]),
    ],
)
def test_split_command(text, windows, words):
    assert split_command(text, windows) == words


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize(
    ("text", "cause"), [(" ", "empty"), ('""', "empty"), ('a "b', "quotation")]
)
def test_split_command_refuses(text, cause, windows):
    with pytest.raises(RotcheckError, match=cause):
        split_command(text, windows)
