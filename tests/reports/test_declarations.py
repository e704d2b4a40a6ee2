"""The lines to paste run in each language, and clear the findings that they are for.

One small library is written in each language, with a marked gap at each place that a line can go.
"""

import io
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from rich.console import Console
from subjects import adapter_of

import rotcheck
from rotcheck import reference_impl as ref
from rotcheck.adapters.native import write_starter
from rotcheck.contract.subject import CHOICES
from rotcheck.reports import declarations, terminal_detection
from rotcheck.reports.wording.accounts import HABITS
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import Hint

ONLY = ("rot_?/accuracy/*", "inverse/accuracy/general", "inverse/accuracy/non-unit")
# Quaternions are xyzw. rot_x takes degrees, rot_y refuses more than a whole turn, and the second
# function for inverse takes unit input only.
PYTHON = """
import math
from rotcheck import Adapter

adapter = Adapter("lib", <whole>)

@adapter.operation(<rot_x>)
def rot_x(a):
    return math.sin(math.radians(a) / 2), 0, 0, math.cos(math.radians(a) / 2)

@adapter.operation
def rot_y(a):
    if abs(a) > 2 * math.pi:
        raise ValueError("too far")
    return 0, math.sin(a / 2), 0, math.cos(a / 2)

adapter.operation(name="inverse", function="inv")(lambda q: q * [-1, -1, -1, 1] / (q @ q))
adapter.operation(name="inverse", function="fast")(lambda q: q * [-1, -1, -1, 1])
<statements>
"""
JS = """
import { Adapter, layout, scalar } from "./rotcheck.mjs";
const quat = layout(4), half = Math.PI / 360;
const adapter = new Adapter("lib", { <whole> });
const flip = (q, n) => [-q[0] / n, -q[1] / n, -q[2] / n, q[3] / n];
adapter.operation("rot_x", [scalar], quat, (a) => [Math.sin(a * half), 0, 0, Math.cos(a * half)],
  <rot_x>);
adapter.operation("rot_y", [scalar], quat, (a) => {
  if (Math.abs(a) > 2 * Math.PI) throw new Error("too far");
  return [0, Math.sin(a / 2), 0, Math.cos(a / 2)];
});
adapter.operation("inverse@inv", [quat], quat, (q) => flip(q, Math.hypot(...q) ** 2));
adapter.operation("inverse@fast", [quat], quat, (q) => flip(q, 1));
<statements>
export default adapter;
"""
CPP = """
#include <cmath>
#include <rotcheck.hpp>
using Q = std::array<double, 4>;
const double pi = std::acos(-1.0), half = pi / 360;
Q flip(Q q, double n) { return {-q[0] / n, -q[1] / n, -q[2] / n, q[3] / n}; }
ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter("lib");
    adapter.operation("rot_x",
        [](double a) { return Q{std::sin(a * half), 0, 0, std::cos(a * half)}; }, <rot_x>);
    adapter.operation("rot_y", [](double a) {
        if (std::abs(a) > 2 * pi) throw std::domain_error("too far");
        return Q{0, std::sin(a / 2), 0, std::cos(a / 2)};
    });
    adapter.operation("inverse@inv",
        [](Q q) { return flip(q, q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]); });
    adapter.operation("inverse@fast", [](Q q) { return flip(q, 1); });
    <statements>
    return adapter;
}
"""
RUST = """
type Q = [f64; 4];
fn flip(q: Q, n: f64) -> Q { [-q[0] / n, -q[1] / n, -q[2] / n, q[3] / n] }
fn adapter() -> rotcheck::Adapter {
    let mut adapter = rotcheck::Adapter::new("lib", "float64");
    adapter.operation("rot_x", |a: f64| {
        [(a.to_radians() / 2.0).sin(), 0.0, 0.0, (a.to_radians() / 2.0).cos()]
    })<rot_x>;
    adapter.operation("rot_y", |a: f64| {
        assert!(a.abs() <= std::f64::consts::TAU, "too far");
        [0.0, (a / 2.0).sin(), 0.0, (a / 2.0).cos()]
    });
    adapter.operation("inverse@inv", |q: Q| flip(q, q.iter().map(|x| x * x).sum()));
    adapter.operation("inverse@fast", |q: Q| flip(q, 1.0));
    <statements>
    adapter
}
fn main() { rotcheck::serve(adapter); }
"""
# Serves the Python library under a hello of its own.
COMMAND = """
import json, sys
import numpy as np
sys.path.insert(0, sys.argv[1])
from plain import adapter

hello = '''{"protocol": 1, "name": "lib", "conventions": {<whole>}, "choices": [<choices>],
    "operations": {"rot_x": {<rot_x>}, "rot_y": {}, "inverse": {"function": "inv"},
    "inverse@fast": {}}}'''
calls, out = sys.stdin.buffer, sys.stdout.buffer
out.write(f"\\n@rotcheck hello {json.dumps(json.loads(hello))}\\n".encode())
out.flush()
while line := calls.readline():
    _, name, rows, width, _ = line.decode().split()
    given = np.frombuffer(calls.read(8 * int(rows) * int(width))).reshape(int(rows), -1)
    reply = adapter.call(name, given)
    messages = "".join(f"{row} {text}\\n" for row, text in reply.messages.items()).encode()
    out.write(f"\\n@rotcheck reply {rows} 0 {len(messages)}\\n".encode())
    out.write(reply.values.tobytes() + reply.status.tobytes() + messages + b"@end\\n")
    out.flush()
"""


def pastes_of(subject):
    listed = declarations.conventions(subject, findings(subject))
    return [paste for item in listed for paste in item.pastes]


def filled(template, pastes):
    gaps = {"statements": [], "rot_x": [], "choices": [], "whole": []}
    for paste in pastes:
        named = [gap for gap in ("rot_x", "choices") if gap in paste.place]
        gaps[named[0] if named else "whole" if paste.place else "statements"].append(paste.code)

    def fill(match):
        return ("\n" if match[1] == "statements" else ", ").join(gaps[match[1]])

    return re.sub(f"<({'|'.join(gaps)})>", fill, template)


def in_python(source):
    names = {}
    exec(source, names)
    return names["adapter"]


@pytest.fixture(scope="module")
def undeclared(judged):
    (subject,) = judged(in_python(filled(PYTHON, [])), only=ONLY).subjects
    assert {finding.grade for finding in findings(subject)} == {"convention"}
    return subject


def assert_cleared(results):
    (subject,) = results.subjects
    assert findings(subject) == []
    deviating = {check.binding for check in subject.checks if check.status == "deviation"}
    assert deviating == {"rot_y", "inverse@fast"}


def test_python(undeclared, judged):
    assert_cleared(judged(in_python(filled(PYTHON, pastes_of(undeclared))), only=ONLY))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "starter", "tool", "file", "template"),
    [
        ("JavaScript", "js", "node", "my_adapter.mjs", JS),
        ("C++", "cpp", "c++", "my_adapter.cpp", CPP),
        ("Rust", "rust", "cargo", "my_adapter/src/main.rs", RUST),
    ],
    ids=["js", "cpp", "rust"],
)
def test_kits(request, tmp_path, monkeypatch, language, starter, tool, file, template):
    undeclared, judged, unavailable = map(
        request.getfixturevalue, ("undeclared", "judged", "unavailable")
    )
    if not shutil.which(tool):
        unavailable(f"{tool} is not installed")
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("CXXFLAGS", "-O0")
    monkeypatch.setenv("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
    write_starter(starter, tmp_path)
    (tmp_path / file).write_text(
        filled(template, pastes_of(replace(undeclared, language=language)))
    )
    assert_cleared(judged(str(tmp_path / Path(file).parts[0]), only=ONLY))


def test_a_command(undeclared, judged, tmp_path):
    pastes = pastes_of(replace(undeclared, language="", source="exec:lib"))
    (tmp_path / "plain.py").write_text(filled(PYTHON, []))
    (tmp_path / "serve.py").write_text(filled(COMMAND, pastes))
    command = shlex.join([sys.executable, str(tmp_path / "serve.py"), str(tmp_path)])
    assert_cleared(judged(f"exec:{command}", only=ONLY))


def test_a_recording(tmp_path):
    angles, path = np.linspace(-3, 3, 40) + 0.01, tmp_path / "log.csv"
    rows = np.column_stack([angles, ref.conjugate(ref.rot_x(angles))])
    np.savetxt(path, rows, delimiter=",", header="angle,w,x,y,z", comments="")
    (paste,) = pastes_of(rotcheck.check(path, operation="rot_x", precision="float64").subjects[0])
    flag, word = shlex.split(paste.code)
    assert flag == "--declare"
    assert rotcheck.check(path, operation="rot_x", precision="float64", declare=[word]).passed


def test_a_declaration_names_no_more_than_it_must(undeclared):
    assert declarations.covering(undeclared, ["inverse"]) == ["inverse@inv"]
    assert declarations.covering(undeclared, ["inverse@fast", "inverse"]) == ["inverse"]
    assert declarations.covering(replace(undeclared, functions={}), ["inverse"]) == ["inverse"]
    unchecked = replace(undeclared, checks=[], functions={"inverse@fast": "fast"})
    assert declarations.covering(unchecked, ["inverse@fast"]) == ["inverse@fast"]
    sequences = ["quat_to_euler", "quat_to_euler.ZYZ", "quat_to_euler.xyx"]
    assert declarations.covering(undeclared, sequences) == ["quat_to_euler"]


def test_every_choice_that_can_be_offered_has_its_words():
    assert {*HABITS} == {*CHOICES} - {"accuracy"}


def test_an_empty_setting_is_to_be_removed(undeclared):
    check = next(check for check in undeclared.checks if check.failed)
    hint = Hint(operations=["rot_x"], settings={"euler_order": ""})
    (paste,) = pastes_of(replace(undeclared, checks=[replace(check, hint=hint, others=[])]))
    assert str(paste) == "remove from what is declared for rot_x: euler_order"


def test_a_layout_that_contradicts_the_adapter_is_wrong_and_gets_no_line(judged, reports):
    adapter = adapter_of("rot_x", conventions={"quat_order": "xyzw"})
    text = reports["terminal"](judged(adapter, only=("rot_x/accuracy/general",)))
    assert "rot_x\n 1. [wrong] not the declared convention" in text
    assert "Conventions." not in text


def test_detect_speaks_the_language_of_the_adapter():
    adapter = in_python(filled(PYTHON, []))
    adapter.operation(name="rot_x", function="Quat.other", batched=True)(ref.rot_x)
    console = Console(file=io.StringIO())
    terminal_detection.show(console, rotcheck.detect(adapter), "Rust")
    text = console.file.getvalue()
    assert 'adapter.convention("quat_order", "xyzw");' in text
    assert 'of rot_x:\n      .convention("angle_unit", "degrees")' in text
    assert 'of rot_x (Quat.other):\n      .convention("quat_order", "wxyz")' in text


def test_an_alternative_of_detect_keeps_the_axes():
    def look_at(view, up):
        return ref.conjugate(ref.look_at(-view, up))

    console = Console(file=io.StringIO())
    terminal_detection.show(console, rotcheck.detect(adapter_of(look_at=look_at)))
    others = console.file.getvalue().partition("apart from\n")[2].partition("\n\n")[0]
    assert others
    for line in others.splitlines():
        settings = dict(re.findall(r'(\w+)="(.*?)"', line))
        assert rotcheck.detect(adapter_of(conventions=settings, look_at=look_at)).misdeclared == []
