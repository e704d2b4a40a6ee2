"""Every link in the docs leads somewhere, and every page can be found."""

import re
import subprocess

import pytest
from manual.pages import PAGES, ROOT, name_of, prose, read


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(read(page))):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            broken.append(f"{target}#{anchor}")
    return broken


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    assert broken_links(page) == []


def test_a_missing_page_and_a_missing_heading_are_noticed(tmp_path):
    (page := tmp_path / "a.md").write_text("# `A` b\n[1](a.md#a-b) [2](#c) [3](b.md)\n")
    assert broken_links(page) == ["#c", "b.md#"]


def test_the_index_lists_every_page():
    docs = ROOT / "docs"
    names = {page.relative_to(docs).as_posix() for page in docs.rglob("*.md")} - {"README.md"}
    assert {name for name in names if f"({name})" not in read(docs / "README.md")} == set()


def test_the_pages_that_the_source_names_exist(need):
    need("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a clone")
    search = ["git", "grep", "-Ioh", r"docs/[a-z/-]*\.md", "--", ":!tests/data"]
    named = subprocess.run(search, cwd=ROOT, capture_output=True, text=True).stdout.split()
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()
