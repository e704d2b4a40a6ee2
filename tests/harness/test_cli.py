"""The command line, as a user runs it."""

import json
import os
import subprocess
import sys

import pytest
import subjects
from forked import cli
from subjects import BROKEN, SOUND, command, write_adapter

from rotcheck.contract.operations import OPERATIONS

QUICK = ("--effort", "quick", "--jobs", 1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli")
    write_adapter(path / "sound.py", SOUND)
    write_adapter(path / "broken.py", BROKEN)
    write_adapter(path / "typo.py", "@adapter.operation\ndef slurp(q0, q1, t): ...")
    write_adapter(path / "empty.py", "")
    (path / "raises.py").write_text("import no_such_library")
    return path


@pytest.fixture(scope="module")
def checked(folder):
    return cli("check", "broken.py", *QUICK, "--json", "results.json", cwd=folder)


def test_a_sound_subject_exits_0_and_leaves_nothing_behind(tmp_path):
    write_adapter(tmp_path / "sound.py", SOUND)
    done = subjects.cli("check", "sound.py", *QUICK, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("mine (float64): conforms")
    assert {path.name for path in tmp_path.iterdir()} <= {"sound.py", "__pycache__"}


def test_a_fault_exits_1_with_one_plain_entry(checked):
    assert checked.returncode == 1
    lines = checked.stdout.splitlines()
    assert lines[0] == "mine (float64): 1 fault (wrong)"
    assert len(lines) < 24
    for label in ("found with", "worst found", "input", "expected", "actual"):
        assert any(line.strip().startswith(label) for line in lines)
    assert "\x1b" not in checked.stdout


def test_the_json_is_strict_and_has_the_promised_keys(checked, folder):
    document = json.loads((folder / "results.json").read_text(), parse_constant=pytest.fail)
    (subject,) = document["subjects"]
    assert document["format"] == 1
    assert subject.keys() >= {"name", "version", "precision", "checks"}
    keys = {"id", "status", "cases", "max_error", "tolerance", "worst", "minimal", "diagnosis"}
    assert all(check.keys() >= keys for check in subject["checks"])


def test_report_renders_the_same_again(checked, folder):
    assert cli("report", "results.json", cwd=folder).stdout == checked.stdout
    piped = cli("report", "results.json", "--json", "-", cwd=folder)
    assert piped.stdout == (folder / "results.json").read_text()


@pytest.mark.slow
def test_replay_fails_as_stored_and_passes_once_mended(checked, folder):
    again = cli("replay", "results.json", cwd=folder)
    assert (again.returncode, "as stored" in again.stdout) == (1, True)
    assert cli("replay", "results.json", "--subject", "sound.py", cwd=folder).returncode == 0
    assert cli("replay", "results.json", "*/accuracy/general", cwd=folder).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check", "no subject was given"),
        ("check scipi", "did you mean 'scipy'"),
        ("check scipy:float32", "offers only float64"),
        ("check missing.py", "missing.py does not exist"),
        ("check typo.py", "did you mean 'slerp'"),
        ("check raises.py", "No module named 'no_such_library'"),
        ("check empty.py", "nothing was checked"),
        ("check exec:no-such-program", "no-such-program"),
        ("check sound.py --only slrep/*", "did you mean 'slerp/*'"),
        ("check sound.py --cases 0", "cases must be"),
        ("check sound.py --shard 3/2", "I from 1 to N"),
        ("check sound.py --json sound.py", "would overwrite it"),
        ("check sound.py --json sound.py/out.json", "not a writable folder"),
        ("check sound.py --precision float32", "describe a recording"),
        ("check rows.csv", "--operation"),
        ("check phynity", "-I"),
        ("baseline sound.py", "--output"),
        ("report sound.py", "damaged, or is not a results file"),
    ],
)
def test_what_cannot_run_exits_2_and_says_why(folder, arguments, message):
    done = cli(*arguments.split(), cwd=folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "rotcheck/" not in done.stderr.replace(str(folder), "")


def test_text_from_a_subject_stays_text_on_the_terminal(tmp_path):
    name = "[bold]x\x1b[2J"
    body = "@adapter.operation\ndef norm(q):\n    raise ValueError('[/red] \\x1b]0;title\\x07')"
    write_adapter(tmp_path / "mine.py", body, name)
    done = cli(
        "check", "mine.py", *QUICK, "--only", "norm/accuracy/general", "--verbose", cwd=tmp_path
    )
    assert "[bold]x\\x1b[2J" in done.stdout
    assert "[/red] \\x1b]0;title\\x07" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_no_color_is_set(checked, folder, no_color, coloured):
    ours, theirs = os.openpty()
    env = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    with subprocess.Popen(command("report", "results.json"), cwd=folder, stdout=theirs, env=env):
        pass
    shown = os.read(ours, 4096)
    for descriptor in (ours, theirs):
        os.close(descriptor)
    assert (b"1 fault" in shown, b"\x1b[" in shown) == (True, coloured)


@pytest.mark.slow
@pytest.mark.parametrize("death", ["ctypes.string_at(0)", "os._exit(3)", "time.sleep(60)"])
def test_a_subject_that_dies_or_hangs_costs_only_that_check(tmp_path, death):
    body = f"""
    import ctypes, os, time
    @adapter.operation
    def rot_x(angle):
        if angle == np.pi:
            {death}
        return ref.rot_x(angle)
    """
    write_adapter(tmp_path / "mine.py", body)
    only = ("--only", "rot_x/accuracy/*")
    done = cli("check", "mine.py", *QUICK, *only, "--timeout", 1, "--json", "-", cwd=tmp_path)
    checks = {c["id"].split("/")[2]: c for c in json.loads(done.stdout)["subjects"][0]["checks"]}
    guilty = checks.pop("half-turn")
    assert (done.returncode, guilty["status"]) == (1, "error")
    assert guilty["worst"]["inputs"] == {"angle": [3.141592653589793]}
    assert {check["status"] for check in checks.values()} == {"pass"}
    assert ("a hang" if "sleep" in death else "a crash") in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ["os._exit(3)", "return None"])
def test_trouble_inside_a_round_trip_is_not_laid_at_the_sound_operation(tmp_path, trouble):
    body = f"""
    import os
    adapter.operation(batched=True)(ref.quat_to_matrix)
    @adapter.operation
    def matrix_to_quat(m):
        if m.trace() < -0.999:
            {trouble}
        return ref.matrix_to_quat(m)
    """
    write_adapter(tmp_path / "mine.py", body)
    only = "--only", "*/round-trip/half-turn", "--only", "*/accuracy/half-turn"
    done = cli("check", "mine.py", *QUICK, *only, "--no-locate", cwd=tmp_path)
    assert ": 1 fault" in done.stdout
    assert "\nmatrix_to_quat\n 1. [wrong] " in done.stdout


@pytest.mark.slow
def test_compare_exits_0_with_a_table_and_says_who_is_off(folder):
    done = cli(
        "compare",
        "reference",
        "broken.py",
        "--only",
        "quat_to_matrix/accuracy/*",
        "--no-locate",
        *QUICK,
        cwd=folder,
    )
    row = next(line for line in done.stdout.splitlines() if line.startswith("quat_to_matrix  "))
    assert (done.returncode, row.count("WRONG")) == (0, 1)
    assert "mine (float64): 1 fault (wrong)\n 1. [wrong] quat_to_matrix: " in done.stdout
    assert done.stdout.splitlines()[-1].startswith("  rotcheck check broken.py")


@pytest.mark.slow
def test_compare_takes_three_libraries_unless_asked_for_all_that_are_installed(tmp_path):
    write_adapter(tmp_path / "third.py", SOUND, "third-party")
    info = tmp_path / "third-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: third\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[rotcheck.adapters]\nthird-party = third:adapter\nfaulty = no_such_module:adapter\n"
    )
    # The optional libraries take long to start, and would show nothing more.
    hidden = ["pyglm", "pytransform3d", "quaternion", "rowan", "transforms3d"]
    (tmp_path / "sitecustomize.py").write_text(
        f"import sys\nsys.modules |= dict.fromkeys({hidden})"
    )
    env = os.environ | {"PYTHONPATH": str(tmp_path), "CXX": "no-such-compiler"}
    env["ROTCHECK_CACHE"] = str(tmp_path / "cache")
    # A check without Hypothesis, which is slow to start on an empty cache.
    only = ("--only", "quat_to_matrix/computed/half-turn")
    arguments = "compare", *only, "--jobs", 1, "--json", "-"
    done = subjects.cli(*arguments, cwd=tmp_path, env=env)
    bare = json.loads(done.stdout)
    assert (bare["effort"], "--effort normal" in done.stderr) == ("quick", True)
    assert [s["label"] for s in bare["subjects"]] == ["reference", "scipy", "pyquaternion"]
    assert not bare["left_out"]
    done = subjects.cli(*arguments, "--installed", cwd=tmp_path, env=env)
    results = json.loads(done.stdout)
    assert {s["name"] for s in results["subjects"]} >= {
        "reference",
        "scipy",
        "pyquaternion",
        "third-party",
    }
    assert results["left_out"].keys() >= {"phynity", "eigen", "glam", "three", "faulty"}
    assert results["left_out"].keys() >= {"spec", "jaxlie", "rowan"}
    assert (results["effort"], "Left out" in done.stderr) == ("normal", True)


def test_detect_prints_the_settings_to_use(folder):
    done = cli("detect", "pyquaternion", cwd=folder)
    assert (done.returncode, 'euler="XYZ"' in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("what", "line"),
    [
        ("subjects", "gl-matrix"),
        ("operations", "slerp(q0, q1, t)"),
        ("checks", "slerp/midpoint/general"),
        ("choices", "long_path"),
    ],
)
def test_list(folder, what, line):
    assert any(
        shown.startswith(line) for shown in cli("list", what, cwd=folder).stdout.splitlines()
    )


@pytest.mark.slow
def test_init_and_vectors_write_what_check_accepts(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    last = cli("init", "python", cwd=tmp_path).stdout.splitlines()[-1]
    assert cli(*last.split()[1:], *QUICK, cwd=tmp_path).returncode == 0
    assert cli("vectors", "--precision", "float32", "--cases", 2, cwd=tmp_path).returncode == 0
    assert len({path.name.lower() for path in (tmp_path / "vectors").iterdir()}) == len(OPERATIONS)
    held = ("--operation", "quat_to_euler.zyz", "--precision", "float32")
    assert (
        cli("check", "vectors/quat_to_euler-extrinsic-zyz.csv", *held, cwd=tmp_path).returncode == 0
    )


def test_help_loads_none_of_the_heavy_libraries():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rotcheck", "--help"],
        capture_output=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "hypothesis", "matplotlib", "scipy"}
