from xml.etree import ElementTree

from rotcheck.reports import junit

# What the schema of Jenkins's xUnit plugin, junit-10.xsd, says of the elements that are written:
# the attributes that each needs, the others that it may have, and its children.
SCHEMA = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": (
        "name tests failures errors",
        "skipped time timestamp hostname id package file",
        "properties testcase system-out system-err",
    ),
    "properties": ("", "", "property"),
    "property": ("name value", "", ""),
    "testcase": ("name", "classname time", "failure error skipped system-out system-err"),
    **dict.fromkeys(("failure", "error", "skipped"), ("", "type message", "")),
    **dict.fromkeys(("system-out", "system-err"), ("", "", "")),
}


def parsed(results):
    """The report, which every test thus holds against the schema."""
    root = ElementTree.fromstring(junit.render(results).encode())
    for element in root.iter():
        needed, optional, children = (set(names.split()) for names in SCHEMA[element.tag])
        assert needed <= set(element.attrib) <= needed | optional, element.tag
        assert {child.tag for child in element} <= children, element.tag
    return root


def having(root, tag):
    return {case.get("name") for case in root.iter("testcase") if case.find(tag) is not None}


def test_each_status_has_its_outcome(compared):
    subject = compared.subjects[0]
    crashed, known = [check for check in subject.checks if check.failed][:2]
    crashed.status, known.status, known.reason = "error", "known", "see the tracker"
    subject.checks[0].status, subject.checks[0].reason = "deviation", "the docs say so"
    root = parsed(compared)

    assert [suite.get("name") for suite in root] == [s.label for s in compared.subjects]
    outcomes = {"pass": [], "fail": ["failure"], "error": ["error"]}
    for check, case in zip(subject.checks, root[0].iter("testcase"), strict=True):
        assert case.get("name") == check.id
        assert [child.tag for child in case] == outcomes.get(check.status, ["skipped"])
        if check.status not in outcomes:
            word = {"deviation": "declared"}.get(check.status, check.status)
            assert case[0].get("message") == f"{word}: {check.reason}"
    assert root.get("tests") == str(sum(len(s.checks) for s in compared.subjects))
    assert root.get("failures") == str(sum(c.status == "fail" for c in subject.checks))
    assert (root.get("errors"), root[1].get("failures")) == ("1", "0")
    assert root[0].get("skipped") == str(len(having(root[0], "skipped"))) != "0"
    assert "input: " in root.find(".//failure").text


def test_with_a_baseline_exactly_the_worse_changes_fail(gated):
    next(check for check in gated.subjects[0].checks if check.failed).status = "error"
    root = parsed(gated)
    assert having(root, "failure") == {"multiply/accuracy/general", "old/accuracy/general"}
    assert not having(root, "error")


def test_an_incomplete_run_is_an_error(sound):
    assert parsed(sound).get("errors") == "0"
    sound.complete = False
    assert "incomplete" in parsed(sound).find(".//error").get("message")


def test_any_text_gives_valid_xml(marked_up, markup):
    root = parsed(marked_up)
    assert root[0].get("name") == markup
    assert having(root, "failure") == {markup}
    assert "\\x00\\x1b[31m\\u202e\\ud800\\uffff" in root.find(".//system-out").text
