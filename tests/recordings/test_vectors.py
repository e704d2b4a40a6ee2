"""`vectors` overwrites its own untouched output, and anything else only when forced."""

import shutil
from pathlib import Path

import pytest
from subjects import cli

from rotcheck.cli.starting import vectors
from rotcheck.contract.errors import RotcheckError

FORMATS = Path(__file__).parents[1] / "data" / "formats"


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "cache"))
    vectors("rot_x", "float32", tmp_path / "rot_x.csv", cases=3)
    return tmp_path / "rot_x.csv"


def test_the_file_is_a_bare_table_with_nothing_beside_it(path, capsys):
    capsys.readouterr()
    vectors("rot_x", "float32", cases=3)
    assert path.read_text() == capsys.readouterr().out
    assert {other.name for other in path.parent.iterdir()} == {"cache", path.name}


def test_untouched_output_is_replaced_whatever_made_it(path):
    for operation, seed in (("rot_x", 7), ("norm", 8), ("rot_y", 9)):
        before = path.read_text()
        vectors(operation, "float64", path, cases=2, seed=seed)
        assert path.read_text() != before


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_untouched_output_is_known_without_the_cache(path, newline):
    shutil.rmtree(path.parent / "cache")
    path.write_bytes(path.read_bytes().replace(b"\n", newline))
    before = path.read_text()
    vectors("rot_x", "float64", path, cases=5, seed=1)
    assert path.read_text() != before


EDITS = {
    "an answer": lambda lines: [*lines[:-1], lines[-1].rpartition(",")[0] + ",0.25\n"],
    "a row more": lambda lines: [*lines, lines[1]],
    "rows fewer": lambda lines: lines[:-5],
    "two rows swapped": lambda lines: [*lines[:-2], lines[-1], lines[-2]],
    "a comment": lambda lines: ["# Prüfstand\n", *lines],
    "another file": lambda lines: ["notes"],
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_anything_else_is_kept(path, edit):
    edited = "".join(edit(path.read_text().splitlines(keepends=True))).encode()
    path.write_bytes(edited)
    with pytest.raises(RotcheckError, match=r"rot_x\.csv.*--force"):
        vectors("rot_x", "float32", path, cases=3)
    assert path.read_bytes() == edited


@pytest.fixture
def earlier(path):
    """What commit 2967b39 wrote with --cases 3 --seed 7. It left no digest in the cache."""
    return Path(shutil.copy(FORMATS / "vectors-rot_x.csv", path))


def test_untouched_output_of_an_earlier_release_is_replaced_whatever_its_seed(earlier):
    before = earlier.read_text()
    vectors("rot_x", "float32", earlier)
    assert earlier.read_text() != before


OTHER_EDITS = EDITS | {
    "an input": lambda lines: [*lines[:-1], "20," + lines[-1].partition(",")[2]],
    "a row from another region": lambda lines: [*lines[:-1], lines[1]],
    "a number spelled anew": lambda lines: [*lines[:-1], lines[-1].replace("\n", "e0\n")],
    "a missing answer": lambda lines: [*lines[:-1], lines[-1].partition(",")[0] + "\n"],
    "only the header": lambda lines: lines[:1],
}
# Without the seed, nothing tells the order of the drawn rows of one region.
del OTHER_EDITS["two rows swapped"]


@pytest.mark.parametrize("edit", OTHER_EDITS.values(), ids=OTHER_EDITS)
def test_changed_output_of_an_earlier_release_is_kept(earlier, edit):
    edited = "".join(edit(earlier.read_text().splitlines(keepends=True))).encode()
    earlier.write_bytes(edited)
    with pytest.raises(RotcheckError, match="--force"):
        vectors("rot_x", "float64", earlier)
    assert earlier.read_bytes() == edited


def test_an_empty_file_holds_nothing_to_lose(path):
    path.write_text("")
    vectors("rot_x", "float32", path, cases=3)
    assert path.read_text().startswith("angle,w,x,y,z\n")


def test_one_kept_file_stops_the_whole_folder(path):
    before = path.read_text()
    path.with_name("slerp.csv").write_text("my answers")
    with pytest.raises(RotcheckError, match=r"lost in \S*slerp\.csv, so nothing was written"):
        vectors(output=path.parent, cases=1)
    assert path.read_text() == before
    assert {other.name for other in path.parent.glob("*.csv")} == {"rot_x.csv", "slerp.csv"}


def test_force(path):
    path.write_text("my answers")
    done = cli("vectors", "--operation", "rot_x", "-o", path, "--force", cwd=path.parent)
    assert (done.returncode, path.read_text()[:6]) == (0, "angle,")
