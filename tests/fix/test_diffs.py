"""The diff, and --apply."""

import stat
import subprocess

import pytest

from rotcheck.adapters.editing import diffs
from rotcheck.contract.errors import RotcheckError

LATER = 2**63
TEXTS = {
    "plain": b"a\nx = 1\nb\n",
    "windows": b"\xef\xbb\xbfa\r\nx = 1\r\nb\r\n",
    "latin-1": b"# \xe9\x0c\rb\nx = 1\n",
    "no last newline": b"a\nx = 1",
}


@pytest.mark.parametrize("old", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize("name", ["src/q.py", 'my "dir"/é q.py', "a b/q.py"])
def test_git_applies_the_diff_within_a_repository(tmp_path, monkeypatch, need, old, name):
    need("git")
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    file, new = tmp_path.resolve() / "project" / name, old.replace(b"= 1", b"= 2")
    file.parent.mkdir(parents=True)
    file.write_bytes(old)
    monkeypatch.chdir(tmp_path / "project")
    subprocess.run(["git", "apply"], input=diffs.unified(str(file), old, new), check=True)
    assert file.read_bytes() == new


def test_a_file_of_an_installed_package_is_named_from_that_package():
    diff = diffs.unified("/env/lib/site-packages/lib/q.py", b"1\n", b"2\n")
    assert diff.startswith(b"--- a/lib/q.py\n+++ b/lib/q.py\n")


def test_apply_keeps_bytes_and_mode(tmp_path):
    file = tmp_path / "q.py"
    file.write_bytes(b"old")
    file.chmod(0o751)
    diffs.overwrite({str(file): (b"old", TEXTS["windows"])}, LATER)
    assert file.read_bytes() == TEXTS["windows"]
    assert stat.S_IMODE(file.stat().st_mode) == 0o751
    assert [*tmp_path.iterdir()] == [file]


@pytest.mark.parametrize(
    ("name", "contents", "started", "message"),
    [
        ("b.py", b"edited meanwhile", LATER, "changed during the run"),
        ("b.py", b"old", 0, "changed during the run"),
        ("site-packages/b.py", b"old", LATER, "installed package"),
        ("node_modules/lib/b.js", b"old", LATER, "installed package"),
        ("registry/src/index/lib-1.0/b.rs", b"old", LATER, "installed package"),
    ],
)
def test_apply_refuses_and_then_changes_nothing(tmp_path, name, contents, started, message):
    first, second = tmp_path / "a.py", tmp_path / name
    second.parent.mkdir(parents=True, exist_ok=True)
    first.write_bytes(b"old")
    second.write_bytes(contents)
    with pytest.raises(RotcheckError, match=message):
        diffs.overwrite({str(file): (b"old", b"new") for file in (first, second)}, started)
    assert (first.read_bytes(), second.read_bytes()) == (b"old", contents)
    assert not [*tmp_path.glob(".*")]
