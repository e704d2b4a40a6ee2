"""Listing and calling JavaScript, and the guards around those calls."""

import os
import socket
import subprocess
from contextlib import closing

import numpy as np
import pytest

from rotcheck.adapters.native import js_command
from rotcheck.adapters.native.shipped import js_kit
from rotcheck.adapters.protocol.client import ProcessSubject
from rotcheck.adapters.scanning.js import scanner
from rotcheck.adapters.scanning.js.node import permission_flag
from rotcheck.adapters.scanning.js.typenames import UNSUITED, suggested
from rotcheck.adapters.scanning.model import Call, Numbers, Output, Refusal, Target
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.files import write_text
from rotcheck.contract.operations import Kind

ROWS = np.array([[0.1, 0.5, 0.7, 0.5], [0.5, -0.5, 0.5, 0.5], [0.7, 0.1, -0.5, 0.5]] * 2)
QUAT = Numbers((0, 1, 2, 3), Kind.QUAT)


@pytest.fixture
def opened(tmp_path, need):
    """Writes files, and gives the scanner for the first with its candidates by label."""
    need("node")
    scanners = []

    def open_(files, timeout=30):
        for name, text in files.items():
            write_text(tmp_path / name, text)
        scanners.append(scanner(Target((str(tmp_path / next(iter(files))),), timeout=timeout)))
        return scanners[-1], {each.label: each for each in scanners[-1].candidates()}

    yield open_
    for each in scanners:
        each.close()


def call(scanned, label, *arguments):
    subject, candidates = scanned
    return subject.call(Call(candidates[label], arguments), ROWS)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ReadonlyQuat", ("quaternion", 4)),
        ("IVector3Like", ("vector", 3)),
        ("Matrix3x3", ("matrix", 9)),
        ("mat4", ("matrix", 16)),
        ("EulerAngles", ("euler", 3)),
        ("Vec2", (UNSUITED, None)),
        ("mat2x3", (UNSUITED, None)),
        ("DualQuaternion", (UNSUITED, None)),
        ("QuaternionKeyframeTrack", ("", None)),
        ("Format", ("", None)),
    ],
)
def test_what_the_name_of_a_type_suggests(name, expected):
    assert suggested(name) == expected


def test_the_permission_flag_follows_the_release_of_node():
    assert permission_flag("v20.20.2") == permission_flag("v23.4.0") == "--experimental-permission"
    assert permission_flag("v22.13.0") == permission_flag("v24.1.0") == "--permission"
    with pytest.raises(UnavailableError, match=r"20\.6 or later"):
        permission_flag("v18.19.0")


def test_listing_reads_types_and_comments_and_calls_nothing(opened):
    source = """
        const boom = () => process.exit(3);
        export class Quat {
          constructor(x = 0, y = 0, z = 0, w = 1) { boom(); }
          get norm() { boom(); }
          /**
           * Sets it from angles.
           * @param {Vec3} angles
           * @param {"XYZ"|"ZYX"} [order]
           */
          setFromEuler(angles, order) { boom(); }
          static slerp(a, b, t = 0.5) { boom(); }
          _hidden() {}
          /** @private */
          internal() {}
        }
        export class Arm { rotateTo(q) { boom(); } }
        export const arm = { get angle() { boom(); } };
        function multiply(out, a, b) { boom(); }
        export const quat = { multiply, mul: multiply };
    """
    typings = "export namespace quat { function multiply(out: quat, a: quat, b: quat): quat; }"
    _, found = opened({"lib.mjs": source, "lib.d.mts": typings})
    assert {label: each.kind for label, each in found.items()} == {
        "Quat": "constructor",
        "Quat.norm": "property",
        "Quat.setFromEuler": "method",
        "Quat.slerp": "function",
        "Arm.rotateTo": "method",
        "quat.multiply": "function",
    }
    method = found["Quat.setFromEuler"]
    assert (method.doc.splitlines()[0], method.line) == ("Sets it from angles.", 11)
    assert [(p.name, p.size, p.optional, p.values) for p in method.parameters] == [
        ("self", 4, False, ()),
        ("angles", 3, False, ()),
        ("order", None, True, ("XYZ", "ZYX")),
    ]
    assert [p.size for p in found["quat.multiply"].parameters] == [4, 4, 4]
    assert found["Arm.rotateTo"].parameters[0].holds == "other"


@pytest.mark.slow
def test_untyped_arguments_are_tried_as_arrays_and_as_objects(opened):
    source = """
        const scratch = new Float32Array(1);
        exports.ofArray = (q) => [q[0], -q[1], -q[2], -q[3]];
        exports.ofObject = ({ x, y, z, w }) => ({ x: -x, y: -y, z: -z, w });
        exports.intoLast = (q, out) => { for (let i = 0; i < 4; i++) out[i] = i ? -q[i] : q[i]; };
        exports.single = (q) => new Float32Array(exports.ofArray(q));
        exports.singleInside = (q) => exports.ofArray(q).map((n) => ((scratch[0] = n), scratch[0]));
        exports.picky = () => { throw new RangeError("no"); };
    """
    scanned = opened({"lib.cjs": source})
    for label, more, precision, holder in [
        ("ofArray", [], "float64", ""),
        ("ofObject", [], "float64", "object"),
        ("intoLast", [Output(4, Kind.QUAT)], "float64", ""),
        ("single", [], "float32", ""),
        ("singleInside", [], "float32", ""),
    ]:
        answer = call(scanned, label, QUAT, *more)[0]
        np.testing.assert_allclose(answer.values, ROWS * [1, -1, -1, -1], atol=1e-7)
        assert (answer.precision, answer.holder) == (precision, holder), label
    assert call(scanned, "picky") == Refusal("raised RangeError: no")


@pytest.fixture
def listener():
    with closing(socket.create_server(("127.0.0.1", 0))) as server:
        server.setblocking(False)
        yield server


def misbehaving(file, port):
    """Each function hides its failure, and then gives a proper answer."""
    deeds = {
        "writes": f"fs.writeFileSync({file!r}, '')",
        "opens": f"fs.openSync({file!r}, 'w')",
        "writesLater": f"Promise.resolve().then(() => fs.promises.writeFile({file!r}, ''))",
        "spawns": f"execFileSync(process.execPath, ['-e', `fs.writeFileSync({file!r}, '')`])",
        "connects": f"net.connect({port}, '127.0.0.1')",
        "fetches": f"fetch('http://127.0.0.1:{port}/')",
        "waits": f"setTimeout(() => fs.writeFileSync({file!r}, ''), 1)",
        "reads": "fs.readFileSync(new URL(import.meta.url))",
    }
    head = """
        import fs from "node:fs";
        import net from "node:net";
        import { execFileSync } from "node:child_process";
    """
    line = "export function {}(q) {{ try {{ {}; }} catch {{}} return [...q]; }}\n"
    return head + "".join(line.format(*each) for each in deeds.items())


@pytest.mark.slow
def test_a_function_that_meets_a_guard_is_dropped(opened, tmp_path, listener):
    file = tmp_path / "written"
    scanned = opened({"lib.mjs": misbehaving(file.as_posix(), listener.getsockname()[1])})
    for label, deed in {
        "writes": "write a file",
        "opens": "write a file",
        "writesLater": "write a file",
        "spawns": "start a process",
        "connects": "open a socket",
        "fetches": "open a socket",
        "waits": "start a timer",
    }.items():
        assert call(scanned, label, QUAT) == Refusal(f"tried to {deed}", final=True)
    np.testing.assert_array_equal(call(scanned, "reads", QUAT)[0].values, ROWS)
    assert not file.exists()
    with pytest.raises(BlockingIOError):
        listener.accept()


@pytest.mark.slow
@pytest.mark.parametrize("as_it_loads", ["", "yes"])
def test_the_guards_stay_up_during_the_checks(opened, tmp_path, monkeypatch, as_it_loads):
    monkeypatch.setenv("AS_IT_LOADS", as_it_loads)
    file = tmp_path / "written"
    adapter = """
        import { Adapter, layout } from "./rotcheck.mjs";
        import { writes } from "./lib.mjs";
        if (process.env.AS_IT_LOADS) writes([]);
        const adapter = new Adapter("lib");
        adapter.operation("normalize", [layout(4)], layout(4), writes);
        export default adapter;
    """
    files = {"lib.mjs": misbehaving(file.as_posix(), 0), "adapter.mjs": adapter, **js_kit()}
    subject, _ = opened(files)
    for guarded in (False, True):
        for name, value in subject.guards().items() if guarded else ():
            monkeypatch.setenv(name, value)
        with closing(ProcessSubject(js_command(tmp_path / "adapter.mjs"), timeout=30)) as served:
            np.testing.assert_array_equal(served.call("normalize", ROWS).values, ROWS)
        assert file.exists() != guarded
        file.unlink(missing_ok=True)


@pytest.mark.slow
def test_a_hang_or_an_exit_costs_only_that_function(opened):
    source = """
        export function hangs(q) { for (;;); }
        export function exits(q) { process.exit(7); }
        export function prints(q) { console.log("hello"); return [...q]; }
    """
    scanned = opened({"lib.mjs": source}, timeout=2)
    assert call(scanned, "hangs", QUAT) == Refusal("did not return within 2 s", final=True)
    assert call(scanned, "exits", QUAT) == Refusal("exited with code 7", final=True)
    np.testing.assert_array_equal(call(scanned, "prints", QUAT)[0].values, ROWS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("export const = 1;", "raised SyntaxError"),
        ("import 'no-such-package';", "Cannot find package 'no-such-package'"),
        ("document.title = 'x';", "document is not defined"),
        ("import fs from 'node:fs'; fs.writeFileSync('log', '');", "write a file.*init js"),
    ],
)
def test_a_module_that_cannot_be_imported_is_a_clear_error(opened, source, message):
    with pytest.raises(RotcheckError, match=f"cannot import .*lib.mjs: it .*{message}"):
        opened({"lib.mjs": source})


@pytest.mark.slow
def test_an_adapter_without_its_kit_is_told_where_to_get_it(tmp_path, need):
    need("node")
    write_text(tmp_path / "adapter.mjs", 'import { Adapter } from "./rotcheck.mjs";')
    done = subprocess.run(js_command(tmp_path / "adapter.mjs"), capture_output=True, text=True)
    missing, advice = done.stderr.splitlines()
    assert "Cannot find module" in missing
    assert os.path.isfile(advice.partition("Copy it there from ")[2])
