"""What the page says. test_browser.py tests how it behaves."""

import html as entities
import math
import os
import re
import shlex
import subprocess
import sys

import msgspec
import pytest

import rotcheck
from rotcheck.reports import html, matrix, overview, snippets, wording
from rotcheck.reports.html import curves, details, frames, tables
from rotcheck.suites.outcome.findings import findings
from rotcheck.suites.outcome.results import NO_ANSWER


def words(page):
    return entities.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", page, flags=re.DOTALL))


def cells_of(results):
    return matrix.cells(overview.standings(results)[0])


def check_of(results, check_id):
    return next(check for check in results.subjects[0].checks if check.id == check_id)


def test_every_finding_comes_with_its_inputs_and_reproduction(faulty):
    (subject,) = faulty.subjects
    text = words(html.render(faulty))
    assert findings(subject)
    for finding in findings(subject):
        assert wording.title(finding) in text
        assert wording.symptom(finding) + wording.gist(finding, subject) in text
        for witness in (finding.witness, *[finding.worst.worst] * (not finding.hint)):
            assert dict(wording.case_lines(witness, "", 0, "float32"))["input"] in text
        assert f"rotcheck replay RESULTS.json {finding.lead.id}" in text
        assert snippets.for_check("pytest", subject, finding.lead) in text


def test_commands_are_quoted_for_the_shell(faulty):
    (subject,) = faulty.subjects
    check = subject.checks[0]
    check.id, subject.source = "a/b/$(c) 'd'", "exec:my program"
    assert shlex.split(details.replay(check, subject))[3] == check.id
    assert shlex.split(details.test_command(check, subject))[-1] == subject.source


def test_a_recording_cites_its_lines(recorded):
    text = words(html.render(recorded))
    assert f"line {findings(recorded.subjects[0])[0].witness.line}: " in text
    assert "--subject SUBJECT" in text


def test_a_fault_elsewhere_does_not_mark_an_operation(faulty):
    cell = cells_of(faulty)["euler_to_quat"]
    borrowed = [check for check in cell.checks if check.failed]
    assert borrowed
    assert cell.state == "pass"
    assert "indirect" in {region.state for region in details.regions(cell, every_law=True)}
    # Without the calls that point to the other function, the failure is its own.
    borrowed[0].cause, borrowed[0].worst.calls = "", []
    assert cells_of(faulty)["euler_to_quat"].state == "wrong"


def test_an_allowed_error_is_shown_with_its_allowance(sound):
    check = check_of(sound, "quat_to_euler/accuracy/near-pole+90")
    assert check.status == "pass"
    assert check.max_error > check.tolerance
    text = words(html.render(sound))
    assert f"{check.worst.allowance:.2g} for the snap to the pole" in text
    assert "Allowed more for the snap to the pole: spec." in text
    assert cells_of(sound)["quat_to_euler"].allowance is not None


def test_no_answer_is_never_shown_as_a_number(faulty):
    check = check_of(faulty, "norm/accuracy/general")
    check.status, check.max_error, check.worst.error = "error", NO_ANSWER, NO_ANSWER
    check.kind, check.worst.message = "crash", "killed by SIGSEGV"
    text = words(html.render(faulty))
    assert "killed by SIGSEGV" in text
    assert not re.search(r"1\.[78]\d*e\+?308|\binf\b", text)
    assert cells_of(faulty)["norm"].brief == "crash"


def test_a_gate_shows_what_changed(gated):
    states = {row: cell.state for row, cell in cells_of(gated).items()}
    assert (states["multiply"], states["quat_to_euler"], states["norm"]) == (
        "worse",
        "known",
        "pass",
    )
    assert "it is gone" in words(html.render(gated))


def test_an_incomplete_or_empty_run_claims_no_pass(sound):
    assert overview.headline(overview.standings(sound), sound)[0] == "pass"
    sound.complete, sound.subjects[0].checks = False, sound.subjects[0].checks[:1]
    assert overview.headline(overview.standings(sound), sound)[0] == "open"
    assert "interrupted" in html.render(sound)
    sound.subjects[0].checks = []
    assert "nothing was checked" in html.render(sound)
    sound.subjects = []
    assert "Nothing was checked" in html.render(sound)


def test_a_snap_band_is_lit_and_marked_in_a_crowd(sound, crowd):
    results = crowd(sound, 12)
    for subject in results.subjects[:-1]:
        subject.checks = [
            msgspec.structs.replace(check, curve=[(at, 1e-15) for at, _ in check.curve])
            for check in subject.checks
        ]
    plot = next(curves.plots(overview.standings(results)))
    (lit,) = [line for line in plot.panels[0].lines if line.colour is not None]
    assert plot.id == "plot-quat-to-euler-pole-plus-90"
    assert lit.standing.index == 11
    assert lit.step[0] == pytest.approx(math.log10(math.acos(0.9999)), abs=0.25)
    assert lit.on_set < -14
    assert plot.panels[0].lines[0].step is None


def test_frames_are_drawn_as_they_lie():
    half = math.sqrt(0.5)
    drawing = frames.drawing([[1, 0, 0, 0], [half, 0, 0, half]])
    before, after = ({a.name: a.tip for a in side} for side in (drawing.expected, drawing.actual))
    assert drawing.caption == "90° apart"
    assert after["x"] == before["y"]
    assert after["z"] == before["z"]
    assert before["z"][1] < 0 < before["y"][0]
    assert frames.drawing([[1, 0, 0, 0], [-1, 0, 0, 0]]) is None
    assert frames.drawing([[1, 0, 0], [0, 0, 0, 0]]) is None


@pytest.mark.parametrize(
    ("seconds", "text"), [(3.44e-9, "3.4 ns"), (9.99e-7, "1 µs"), (1.92e-4, "190 µs"), (2, "2 s")]
)
def test_durations(seconds, text):
    assert tables.duration(seconds) == text


@pytest.mark.slow
def test_28_faulty_subjects_fit_in_3_mb(documents, crowd):
    compared = documents(cases=32)
    page = html.render(crowd(compared, 28))
    assert page.count('<dialog id="c') == 28 * len(cells_of(compared))
    assert page.count('<dialog id="p') == 28 * 27 // 2
    assert len(page.encode()) < 1_950_000


@pytest.mark.slow
def test_a_limit_that_heads_a_table_is_left_out_of_its_rows_and_no_other_is(faulty, crowd):
    page = html.render(crowd(faulty, 4))
    table = page.partition("<h2>quat_to_euler in library-0")[2].partition("</table>")[0]
    heading, *rows = map(words, table.partition("<table")[2].split("<tr>")[1:])
    limit = re.search(r"Worst found( against .*)Cases", heading)[1]
    regions = details.regions(cells_of(faulty)["quat_to_euler"], every_law=False)
    errors = [region.error for region in regions]
    assert {error.endswith(limit) for error in errors} == {True, False}
    for row, error in zip(rows, errors, strict=True):
        assert error.removesuffix(limit) in row
        assert (" against " in row) == (" against " in error.removesuffix(limit))


@pytest.mark.slow
def test_the_page_does_not_depend_on_the_process_or_its_matplotlib_settings(recorded, tmp_path):
    rotcheck.save_results(recorded, tmp_path / "results.json")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nno.such.key: 1\naxes.grid.axis: x\n")
    script = (
        "import sys, rotcheck; from rotcheck.reports import html, junit, markdown;"
        "results = rotcheck.load_results('results.json');"
        "junit.render(results); markdown.render(results); assert 'matplotlib' not in sys.modules;"
        "sys.stdout.buffer.write(html.render(results).encode())"
    )
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.stderr == b""
    assert done.stdout.decode() == html.render(recorded)
