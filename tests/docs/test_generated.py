"""The generated tables are current, and the written ones leave nothing out."""

import json
import re

import pytest
from manual import json_fields, tables
from manual.pages import PAGES, ROOT, name_of, read
from msgspec import Struct

import rotcheck
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.subject import CHOICES
from rotcheck.reports import json_file
from rotcheck.settings import config


def unmentioned(page, names):
    return set(names) - set(re.findall(r"`([^`\n]+)`", read(ROOT / "docs" / "reference" / page)))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_page_is_current(page):
    assert read(page) == tables.updated(page), "Run: python tools/update_docs.py"


def test_a_stale_table_is_replaced_and_the_text_around_it_stays():
    text = tables.filled("above\n<!-- generated: options -->\n| `--gone` |\n<!-- end -->\nbelow\n")
    assert "--gone" not in text
    assert re.fullmatch(
        r"above\n<!-- generated.*\| `--seed N` \|.*<!-- end -->\nbelow\n", text, re.S
    )


class Inner(Struct, omit_defaults=True):
    """A part."""

    name: str
    # The size, as |a| * b,
    # in metres.
    size: float | None = None


class Outer(Struct):
    parts: list[Inner] = []


def test_a_key_gets_its_type_and_the_comment_above_it():
    lines = json_fields.sections(Outer).splitlines()
    assert "| `parts` | list of [Inner](#inner) |  |" in lines
    assert "| `name` | string |  |" in lines
    assert r"| `size`? | number or null | The size, as \|a\| \* b, in metres. |" in lines


def test_every_convention_and_choice_is_described():
    few = [value for values in SETTINGS.values() if len(values) <= 4 for value in values]
    assert unmentioned("declarations.md", [*SETTINGS, *few, *CHOICES]) == set()


def test_every_configuration_key_is_described():
    assert unmentioned("configuration.md", config._Table.__struct_fields__) == set()


def test_every_key_of_a_finding_is_described():
    adapter = rotcheck.Adapter("unchanged")
    adapter.operation(name="conjugate")(lambda q: q)
    results = rotcheck.check(adapter, only="conjugate/accuracy/general", effort="quick")
    (finding,) = json.loads(json_file.render(results))["subjects"][0]["findings"]
    section = read(ROOT / "docs/reference/json.md").partition("<!-- generated")[0]
    assert set(finding) - set(re.findall(r"`(\w+)`", section)) == set()
