"""`rotcheck explain`, and the page of causes in the docs."""

import pytest
from forked import cli
from markdown_it import MarkdownIt

from rotcheck.cli.explaining import explain
from rotcheck.contract.errors import RotcheckError
from rotcheck.reports import causes
from rotcheck.suites.causes import CAUSES


def test_the_page_has_all_of_a_cause(cause):
    page = MarkdownIt("commonmark").render(causes.page([cause]))
    assert f"<h2>{cause.name}</h2>" in page
    assert "In a*b*c, <code>b*2</code> is too large." in page
    assert all(text in page for text in (cause.summary, cause.test, cause.wrong, cause.right))


def test_without_a_name_every_cause_is_listed(cause, capsys):
    explain()
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[: len(CAUSES)] == [f"{c.name} {c.summary}" for c in CAUSES.values()]


def test_a_cause_is_explained(cause, capsys):
    explain(cause.name)
    text = " ".join(capsys.readouterr().out.split())
    parts = cause.summary, cause.why, cause.test, f"Wrong {cause.wrong}", f"Right {cause.right}"
    places = [text.index(" ".join(part.split())) for part in parts]
    assert places == sorted(places)


def test_a_misspelt_name_gets_the_nearest(cause):
    with pytest.raises(RotcheckError, match=f"did you mean '{cause.name}'"):
        explain(cause.name[:-1])


def test_the_exit_status(tmp_path):
    assert cli("explain", cwd=tmp_path).returncode == 0
    done = cli("explain", "nonsense", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "unknown cause 'nonsense'" in done.stderr
