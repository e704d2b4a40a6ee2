"""One probe adapter in each language, held to the same behaviour."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from rotcheck.adapters.native import cpp_command, js_command, kit_dir, rust_command, write_starter
from rotcheck.adapters.sources import launch_for
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.subject import Row

pytestmark = pytest.mark.slow

PROBES = Path(__file__).parent / "probes"
STRICT = "-std=c++17 -O0 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wold-style-cast -Werror"


@pytest.fixture(scope="module", params=["cpp", "rust", "js"])
def command(request, tmp_path_factory, need):
    language = request.param
    need({"cpp": "c++", "rust": "cargo", "js": "node"}[language])
    folder = tmp_path_factory.mktemp("a probe")
    source = write_starter(language, folder).files[0]
    shutil.copy(PROBES / f"probe{source.suffix}", source)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROTCHECK_CACHE", str(folder / "cache"))
        patch.setenv("CXXFLAGS", STRICT)
        patch.setenv("RUSTFLAGS", "-D warnings")
        if language == "rust":
            return rust_command(folder / "my_adapter")
        return cpp_command(source, []) if language == "cpp" else js_command(source)


@pytest.fixture
def probe(command, start):
    return start(command)


def test_hello_carries_everything_declared(probe):
    info = probe.info
    assert (info.name, info.version, info.precision) == ('pr"o\\be\tπ', "1.2", "float64")
    assert info.conventions_of("identity").settings() == {"quat_order": "xyzw"}
    assert info.conventions_of("rot_x").angle_unit == "degrees"
    assert info.reason_for("unit_input", "quat_to_euler.ZYZ") == 'a "reason"'
    assert info.reason_for("unit_input", "scale") is None
    assert info.reason_for("any_sign", "scale") == "everywhere"
    assert info.declared("accuracy", "norm").limit == 1e-3
    assert info.declared("input_range", "rot_x").bounds == (-1e-7, np.pi)
    assert info.conventions_of("integrate").rate_frame == "world"
    assert (info.precision_of("integrate"), info.precision_of("scale")) == ("float32", "float64")


def test_the_first_binding_keeps_the_operations_name(probe):
    info = probe.info
    named = {key: offer.function for key, offer in info.operations.items() if offer.function}
    assert named == {
        "conjugate": "lib::echo",
        "conjugate@lib::flip": "lib::flip",
        "identity@lib::one": "lib::one",
    }
    assert info.reason_for("in_place", "conjugate@lib::flip") == "only this one"
    assert info.reason_for("in_place", "conjugate") is None


@pytest.mark.parametrize("name", ["conjugate", "conjugate@lib::echo", "conjugate@lib::flip"])
def test_binding_again_needs_another_function(command, name):
    env = os.environ | {"PROBE_BIND": name}
    done = subprocess.run(command, input=b"", capture_output=True, env=env, timeout=60)
    assert done.returncode != 0
    assert f"{name} is bound twice; to bind it again".encode() in done.stderr


def test_a_javascript_origin_may_be_a_file_url(tmp_path, need, start):
    need("node")
    source = write_starter("js", tmp_path / "a folder").files[0]
    shutil.copy(PROBES / "probe.mjs", source)
    assert Path(start(js_command(source)).info.origin).samefile(source)


def test_a_large_batch_comes_back_bit_for_bit(probe):
    rows = np.random.default_rng(0).integers(0, 2**64, (100_000, 4), np.uint64).view(float)
    rows[np.isnan(rows)] = np.nan
    rows[0] = [-0.0, 5e-324, np.inf, -np.inf]
    reply = probe.call("conjugate", rows)
    assert reply.values.tobytes() == rows.tobytes()
    assert not reply.status.any()
    assert reply.seconds > 0


@pytest.mark.parametrize(
    ("operation", "row", "expected"),
    [
        ("identity", [], [0, 0, 0, 1]),
        ("identity@lib::one", [], [0, 0, 0, -1]),
        ("conjugate@lib::flip", [1, 2, 3, 4], [4, 3, 2, 1]),
        ("rot_x", [0.1], [1, 2, 3, 0.1]),
        ("scale", [1, 2, 3, 4, 5], [5, 4, 3, 1]),
        ("quat_to_euler.ZYZ", [1, 2, 3, 4], [3, 2, 1]),
    ],
)
def test_arguments_and_results_lie_side_by_side(probe, operation, row, expected):
    assert probe.call(operation, np.array([row] * 3, float)).values.tolist() == [expected] * 3


def test_a_throw_costs_only_its_row(probe):
    rows = np.zeros((4, 4))
    rows[:, 0] = [1, -1, 2, 1000]
    reply = probe.call("norm", rows)
    assert reply.status.tolist() == [Row.OK, Row.RAISED, Row.OK, Row.RAISED]
    assert reply.values[[0, 2], 0].tolist() == [1, 2]
    assert set(reply.messages) == {1, 3}
    assert "negative w ππ" in reply.messages[1]
    assert reply.messages[1].endswith("π")
    assert len(reply.messages[1]) <= 500


def test_wrong_widths_are_named(probe):
    reply = probe.call("inverse", np.ones((2, 4)))
    assert reply.status.tolist() == [Row.MALFORMED] * 2
    assert reply.messages[0] == "the adapter's inverse maps 3 numbers to 3, not 4 to 4"


def test_printing_cannot_forge_a_frame(probe):
    rows = np.arange(4000.0).reshape(-1, 4)
    assert np.array_equal(probe.call("normalize", rows).values, rows)


def test_a_kit_knows_no_signature(command):
    """The probes bind a 6-vector and a 6 by 6 matrix under a name that has neither."""
    row = np.arange(42, dtype="<f8")
    call = b"call decompose 1 42 42\n" + row.tobytes()
    done = subprocess.run(command, input=call, capture_output=True, timeout=60)
    assert done.stdout.endswith(np.roll(row, -6).tobytes() + b"\0@end\n")


def test_raw_frames(command):
    calls = b"call norm 0 4 1\ncall slerp 20 0 1\ncall norm 40 4 1\n" + (-np.ones(160)).tobytes()
    done = subprocess.run(command, input=calls, capture_output=True, timeout=60)
    assert done.returncode == 0
    _, empty, unknown, raised = done.stdout.split(b"\n@rotcheck reply ")
    assert empty.startswith(b"0 ")
    assert empty.endswith(b" 0\n@end\n")
    assert b"\x04" * 20 + b"0 the adapter has no operation slerp\n" in unknown
    assert raised.count(b"negative") == 16


@pytest.mark.parametrize(
    ("sent", "complaint"),
    [(b"hello?\n", b"run this through rotcheck"), (b"call norm 2 4 1\nshort", b"inside a call")],
)
def test_a_broken_call_ends_the_program(command, sent, complaint):
    done = subprocess.run(command, input=sent, capture_output=True, timeout=60)
    assert done.returncode != 0
    assert complaint in done.stderr


def test_a_javascript_result_of_the_wrong_shape_is_malformed(tmp_path, need, start):
    need("node")
    source = write_starter("js", tmp_path).files[0]
    extra = """
        adapter.operation("normalize", [quat], layout(4), () => [1, 2, 3]);
        adapter.operation("inverse", [quat], quat, () => ({ w: 1 }));
        adapter.operation("norm", [quat], scalar, () => {});
    """
    source.write_text(source.read_text() + extra)
    subject = start(js_command(source))
    for name, text in [("normalize", "4 numbers"), ("inverse", "undefined"), ("norm", "undefined")]:
        reply = subject.call(name, np.ones((1, 4)))
        assert reply.status[0] == Row.MALFORMED
        assert text in reply.messages[0]


@pytest.mark.parametrize("name", ["old #1.js", "old.cjs"])
def test_a_commonjs_file_exports_a_promise(tmp_path, need, start, name):
    need("node")
    write_starter("js", tmp_path)
    source = tmp_path / name
    source.write_text('module.exports = import("./my_adapter.mjs").then((m) => m.default);')
    assert start(launch_for(str(source)).command).info.name == "mylib"


def test_a_file_without_an_adapter_says_so(tmp_path, need, start):
    need("node")
    (tmp_path / "empty.mjs").write_text("")
    with pytest.raises(RotcheckError, match="export default adapter"):
        start(js_command(tmp_path / "empty.mjs"))


def test_kit_dir():
    assert (kit_dir("cpp") / "rotcheck.hpp").is_file()
    with pytest.raises(RotcheckError, match="unknown kit 'python'"):
        kit_dir("python")
