import copy
import html as entities
import io
import re
from functools import partial
from itertools import combinations
from pathlib import Path

import light_runs
import msgspec
import pytest
from markdown_it import MarkdownIt
from rich.console import Console

import rotcheck
from rotcheck.reports import html, junit, markdown, terminal, terminal_comparison
from rotcheck.suites.causes import CAUSES
from rotcheck.suites.causes.cause import Cause
from rotcheck.suites.outcome.results import Change, Diagnosis, Gate, Guard, Location

DATA = Path(__file__).parent.parent / "data"
# Live in HTML, XML, Markdown, a shell or matplotlib, if it were ever let through.
MARKUP = (
    "</title></pre></svg><img src=x id=injected><b>$\\bad{x}$ {{7*7}} ]]> &amp; \"' "
    "a|b `c` *d* [e](f) @someone 名"
)


@pytest.fixture(scope="session")
def markup():
    return MARKUP


@pytest.fixture(scope="session")
def judged():
    return partial(light_runs.judged, effort="quick", cases=32)


@pytest.fixture
def cause(monkeypatch):
    """One more known cause."""
    made = Cause(
        name="stretched-angle",
        summary="The angle is scaled.",
        why="In a*b*c, `b*2` is too large.",
        test="It divides the angle by the factor.",
        wrong="def rot_x(angle):\n    return about_x(1.3 * angle)",
        right="def rot_x(angle):\n    return about_x(angle)",
        experiment=lambda *_: None,
    )
    monkeypatch.setitem(CAUSES, made.name, made)
    return made


def _printed(show, results, verbose=False):
    console = Console(file=io.StringIO(), width=140)
    show(console, results, verbose)
    return console.file.getvalue()


def _words(page):
    body = re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", "", page, flags=re.DOTALL)
    return entities.unescape(body).strip()


def _markdown_words(results):
    tokens = MarkdownIt("commonmark").enable("table").parse(markdown.render(results))
    return "\n".join("".join(c.content for c in t.children) for t in tokens if t.children)


@pytest.fixture(scope="session")
def reports():
    """By name, a function from results to the words that each report shows."""
    return {
        "terminal": partial(_printed, terminal.show),
        "verbose": partial(_printed, terminal.show, verbose=True),
        "comparison": partial(_printed, terminal_comparison.show, verbose=True),
        "brief comparison": partial(_printed, terminal_comparison.show),
        "markdown": _markdown_words,
        "html": lambda results: _words(html.render(results)),
        "junit": lambda results: _words(junit.render(results)),
    }


@pytest.fixture(scope="session")
def documents(judged):
    """Compares the formula document to the letter with its corrected form."""
    subjects = "spec-as-published:float32", "spec:float64"
    return partial(judged, *subjects, cases=200, compare=True, survey=True)


@pytest.fixture(scope="session")
def _compared(documents):
    faulty = "quat_to_euler/*", "quat_to_axis_angle/*", "angle_between/*"
    return documents(only=[*faulty, "euler_to_quat/*", "*/accuracy/general"])


@pytest.fixture
def compared(_compared):
    """A faulty subject and a sound one."""
    return copy.deepcopy(_compared)


@pytest.fixture
def faulty(compared):
    return msgspec.structs.replace(compared, subjects=compared.subjects[:1], disagreements=[])


@pytest.fixture
def sound(compared):
    return msgspec.structs.replace(compared, subjects=compared.subjects[1:], disagreements=[])


@pytest.fixture(scope="session")
def recorded():
    path = DATA / "phynity-float32-quat_to_euler.csv"
    return rotcheck.check(path, operation="quat_to_euler", precision="float32")


@pytest.fixture
def gated(faulty):
    """All its faults are known; a passing check got worse, one is gone, and one improved."""
    (subject,) = faulty.subjects
    for check in subject.checks:
        if check.failed:
            check.status, check.reason = "known", "accepted for now"
    changes = [
        Change(check="norm/accuracy/general", kind="improved", worse=False, text="the error fell"),
        Change(check="multiply/accuracy/general", kind="less-accurate", worse=True, text="it rose"),
        Change(check="old/accuracy/general", kind="vanished", worse=True, text="it is gone"),
    ]
    subject.gate = Gate(baseline="baseline.json", changes=changes)
    return faulty


@pytest.fixture
def crowd():
    """Makes results with many copies of the first subject, each at odds with every other."""

    def make(results, number):
        replace = msgspec.structs.replace
        labels = [f"library-{index}" for index in range(number)]
        subjects = [replace(results.subjects[0], name=label, label=label) for label in labels]
        gaps = [
            replace(gap, subjects=pair, off=[pair[0]] if gap.off else [])
            for pair in combinations(labels, 2)
            for gap in results.disagreements
        ]
        return replace(results, subjects=subjects, disagreements=gaps)

    return make


@pytest.fixture
def marked_up(compared):
    """Markup in every text that a subject, a user or a stored file can supply."""
    subject, other = compared.subjects
    subject.checks = [c for c in subject.checks if c.operation == "quat_to_euler"]
    other.checks = [c for c in other.checks if c.operation == "quat_to_euler"]
    subject.name = subject.label = subject.version = subject.source = subject.language = MARKUP
    subject.notes = [MARKUP + "\x00\x1b[31m\u202e\ud800\uffff\r\n# second line"]
    subject.conventions, subject.tiers = {MARKUP: MARKUP}, subject.tiers | {MARKUP: 1e-2}
    subject.operation_conventions = {MARKUP: {MARKUP: MARKUP}}
    subject.origin = subject.python = MARKUP
    subject.functions = {"quat_to_euler": MARKUP}
    subject.timings[0].operation = MARKUP
    for item in subject.invalid_input[:1]:
        item.operation = item.input = item.detail = MARKUP
    guard = Guard(line=1, excerpt=MARKUP, constants={MARKUP: MARKUP})
    place = Location(file=MARKUP, line=2, evidence="branch", span=(2, 2), guard=guard)
    for index, check in enumerate(subject.checks):
        check.reason = check.tier = check.unlocated = MARKUP
        check.location = place if index % 2 else None
        if check.failed:
            check.diagnosis = Diagnosis(kind=MARKUP, text=MARKUP)
            check.worst.message = check.minimal.message = MARKUP
            for call in check.minimal.calls:
                call.operation = call.inputs[0].name = call.inputs[0].labels[0] = MARKUP
        if check.hint:
            check.hint.operations = [MARKUP]
    change = Change(check=MARKUP, kind=MARKUP, worse=True, text=MARKUP)
    subject.gate = Gate(baseline=MARKUP, changes=[change])
    for gap in compared.disagreements:
        gap.subjects, gap.off, gap.region = (MARKUP, other.label), [MARKUP], MARKUP
    compared.command = compared.profile = MARKUP
    compared.only, compared.left_out = [MARKUP], {MARKUP: MARKUP}
    compared.environment = {MARKUP: MARKUP}
    return compared
