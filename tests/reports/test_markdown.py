import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from rotcheck.reports import markdown, wording
from rotcheck.suites.outcome.findings import findings

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
PIECES = [*"|`\\*_[]()<>&~#!@$:-+=. \n1a", "<b>", "&amp;", "www.", "://", "---", ":tada:"]


def inline(text):
    return [child for token in PARSER.parse(text) for child in token.children or ()]


def shown(text):
    return "".join(token.content for token in inline(text))


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES)).map("".join))
@example("1. @team see https://example.com/#12 or www.example.com")
@example("`@a` \\| $x$")
def test_escaped_text_stays_text(text):
    escaped, wanted = markdown.escape(text), wording.one_line(text).strip()
    for document in (escaped, f"1. {escaped}", f"## {escaped}", f"| {escaped} |\n|---|"):
        tokens = inline(document)
        assert {token.type for token in tokens} <= {"text", "code_inline"}
        assert shown(document) == wanted
        # GitHub makes these live anywhere but in code.
        plain = "".join(token.content if token.type == "text" else " " for token in tokens)
        assert not re.search(r"@|\$|://|www\.|#\d|:tada:", plain)


def test_the_whole_summary_keeps_markup_as_text(marked_up, markup):
    text = markdown.render(marked_up)
    kinds = {token.type for token in inline(text)}
    assert kinds <= {"text", "code_inline", "strong_open", "strong_close"}
    assert "html_block" not in {token.type for token in PARSER.parse(text)}
    assert markup in shown(text)
    assert text.encode()


def test_the_verdict_leads_and_every_finding_follows(faulty):
    text, found = markdown.render(faulty), findings(faulty.subjects[0])
    assert "3 faults (1 wrong, 2 inaccurate) and 1 undeclared convention" in text.splitlines()[0]
    assert all(wording.symptom(finding) in shown(text) for finding in found)
    assert "| multiply | ✓ pass |" in text
    assert "| quat_to_euler | ✗ wrong |" in text


@pytest.mark.parametrize("command", ["", "rotcheck check spec"])
def test_the_run_is_described_with_or_without_a_command(sound, command):
    sound.command = command
    text = shown(markdown.render(sound))
    assert f"rotcheck: {sound.rotcheck} · profile: spec" in text
    assert text.lower().count("command:") == bool(command)


def test_changes_come_worse_first(gated):
    text = markdown.render(gated)
    assert "worse than its baseline in 2 checks" in text.splitlines()[0]
    assert text.index("it rose") < text.index("it is gone") < text.index("the error fell")


@pytest.mark.parametrize("number", [1, 5])
def test_an_incomplete_run_claims_no_pass(sound, crowd, number):
    sound.complete = False
    first = markdown.render(crowd(sound, number)).splitlines()[0]
    assert "incomplete" in first
    assert "✓" not in first


def test_it_fits_a_job_summary(sound):
    sound.subjects[0].notes = ["名" * 5000] * 1000
    text = markdown.render(sound)
    assert len(text.encode()) < 2**20
    assert "conforms" in text.splitlines()[0]
    assert "cut" in text.splitlines()[-1]
