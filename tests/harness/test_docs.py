"""The docs' links lead somewhere, their examples run, and their tables are whole."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from forked import cli

from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.subject import CHOICES
from rotcheck.settings.config import load_config
from rotcheck.suites.checks.catalog import catalog

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_index_lists_every_page():
    index = text_of("README.md")
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/*/*.md")]
    assert [page for page in pages if f"({page})" not in index] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [
        (
            "reference/operations.md reference/lie.md",
            {operation.family for operation in OPERATIONS.values()},
        ),
        ("guides/adapters.md reference/lie.md", {*SETTINGS, *CHOICES}),
        (
            "reference/checks.md reference/lie.md reference/derivatives.md",
            {part for check in catalog() for part in check.split("/")[1:]},
        ),
    ],
)
def test_every_name_is_documented(page, names):
    text = "".join(map(text_of, page.split()))
    assert {name for name in names if f"`{name}" not in text} == set()


def test_the_example_adapter_conforms(tmp_path):
    (tmp_path / "mine.py").write_text(blocks("guides/adapters.md", "python")[0])
    assert cli("check", "mine.py", "--effort", "quick", "--jobs", 1, cwd=tmp_path).returncode == 0


def test_the_python_examples_run(tmp_path):
    # As a plain script, with no main guard for the workers' sake.
    (tmp_path / "script.py").write_text(
        "\n".join([*blocks("guides/python.md", "python"), "test_round_trip()"])
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()[0]) == (0, "False"), done.stderr
    assert "intrinsic XYZ" in done.stdout


def test_the_example_configuration_loads(tmp_path):
    (tmp_path / "rotcheck.toml").write_text(blocks("reference/configuration.md", "toml")[0])
    assert load_config(start=tmp_path).keywords["tolerances"][0].tolerance == 1e-4
