"""What `check` and `compare` print by default: little, and the command to run next."""

import shlex

import pytest
from msgspec.structs import replace
from written_results import part

from rotcheck.contract.operations import OPERATIONS
from rotcheck.contract.profiles import PROFILES
from rotcheck.suites.outcome.results import (
    Change,
    Gate,
    Hint,
    InvalidInput,
    Results,
    SubjectResult,
)

PLAIN = [name for name, operation in OPERATIONS.items() if not operation.named_sequence]
PASSING = part("norm/accuracy/general", 1e-16, status="pass", kind="", tier="standard")
WRONG = part("slerp/accuracy/opposite", tier="accumulated")
HABIT = part(
    "inverse/accuracy/non-unit",
    kind="convention",
    hint=Hint(operations=["inverse"], choice="unit_input"),
)


def subject(*checks, label="mine", source="mine.py", **fields):
    tiers = PROFILES["spec"].tolerances("float64")
    named = {"name": label, "label": label, "source": source, "version": ""}
    return SubjectResult(precision="float64", checks=[*checks], tiers=tiers, **named, **fields)


def run(*checks, options="", gate=None, **fields):
    gate = None if gate is None else Gate(baseline="old.json", changes=gate)
    command = f"rotcheck check mine.py {options}".strip()
    return Results(subjects=[subject(*checks, gate=gate)], command=command, **fields)


def change(kind, worse):
    return Change(check=WRONG.id, kind=kind, worse=worse, text="")


def commands(text):
    return [
        line.removeprefix("  rotcheck ") for line in text.splitlines() if line[:11] == "  rotcheck "
    ]


@pytest.mark.parametrize(
    ("results", "wanted"),
    [
        (run(WRONG, PASSING), ["check mine.py --only 'slerp/*'"]),
        (
            run(WRONG, HABIT, options="-I src --seed=3 --json out.json --fail-on wrong"),
            [
                "check mine.py -I src --seed=3 --fail-on wrong --only 'slerp/*'",
                "baseline mine.py -I src --seed=3 --output baseline.json",
            ],
        ),
        (run(HABIT), ["check mine.py"]),
        (run(HABIT, fail_on="wrong"), ["baseline mine.py --output baseline.json"]),
        (run(PASSING), ["baseline mine.py --output baseline.json"]),
        (run(PASSING, options="--only 'norm/*' -Isrc"), ["check mine.py -Isrc"]),
        (
            run(WRONG, gate=[change("new-failure", True)], options="--only '*/accuracy/*'"),
            [
                "check mine.py --baseline old.json --only 'slerp/*'",
                "baseline mine.py --output old.json --accept",
            ],
        ),
        (
            run(PASSING, gate=[change("vanished", True)]),
            ["check mine.py --baseline old.json", "baseline mine.py --output old.json --accept"],
        ),
        (run(PASSING, gate=[change("fixed", False)]), ["baseline mine.py --output old.json"]),
        (run(replace(WRONG, status="known"), gate=[]), ["check mine.py --no-baseline"]),
        (run(PASSING, gate=[]), ["check mine.py --no-baseline --effort deep"]),
        (run(WRONG, options="--resume j", complete=False), ["check mine.py --resume j"]),
        (run(WRONG, shard=(1, 2)), ["merge shard-*.json"]),
    ],
)
def test_check_ends_with_the_step_that_fits(reports, results, wanted):
    text = reports["terminal"](results)
    assert commands(text) == wanted
    assert text.endswith(f"{wanted[-1]}\n")


@pytest.mark.parametrize("source", ["my lib/a.py", "exec:run 'it' $(x); y", "it's `x`.cpp"])
@pytest.mark.parametrize("command", ["", "rotcheck check 'unclosed"])
def test_a_pasted_command_gets_the_subject_as_one_word(reports, source, command):
    results = Results(subjects=[subject(WRONG, source=source)], command=command)
    (line,) = commands(reports["terminal"](results))
    assert shlex.split(line) == ["check", source, "--only", "slerp/*"]


def test_details_are_for_verbose(reports):
    results = run(WRONG, PASSING, replace(PASSING, id="dot/accuracy/general", status="unsupported"))
    results.subjects[0].invalid_input = [InvalidInput(operation="norm", input="0", behaviour="nan")]
    brief, verbose = reports["terminal"](results), reports["verbose"](results)
    for detail in ("worst pass", "lacks", "bad input", WRONG.id):
        assert (detail in brief, detail in verbose) == (False, True)
    assert "--verbose" not in verbose
    assert not {"standard", "accumulated"} & {*verbose.replace("(", " ").replace(")", " ").split()}


@pytest.mark.parametrize(
    ("results", "words"),
    [
        (run(HABIT), "Until then, they make the check fail."),
        (run(HABIT, fail_on="inaccurate"), "they do not fail the check."),
        (run(HABIT, gate=[]), "Only one that is not in the baseline fails"),
    ],
)
@pytest.mark.parametrize("report", ["terminal", "markdown", "junit"])
def test_conventions_say_whether_they_fail_the_run(reports, report, results, words):
    assert words in reports[report](results)


def library(label, faulty=(), error=1e-16):
    checks = [
        part(f"{name}/accuracy/general")
        if name in faulty
        else part(f"{name}/accuracy/general", error, status="pass", kind="")
        for name in PLAIN
    ]
    return subject(*checks, label=label, source=label)


def test_a_comparison_fits_60_lines_and_hides_no_fault(reports):
    faulty = PLAIN[-12:]
    field = [library("good"), library("fair", faulty[:2]), library("poor", faulty[2:])]
    field[0].checks[-13].max_error = 100 * 2**-52
    lines = reports["brief comparison"](Results(subjects=field)).splitlines()
    assert 50 < len(lines) <= 60
    for name in faulty:
        (row,) = (line for line in lines if line.startswith(f"{name}  "))
        assert row.count("WRONG") == 1
        assert sum(f"[wrong] {name}: " in line for line in lines) == 1
    # The rows that are left out still count towards the last.
    (rest,) = (line.split() for line in lines if line.startswith("worst of "))
    shown = sum(line.split("  ")[0] in PLAIN for line in lines)
    assert (int(rest[2]) + shown, rest[4]) == (len(PLAIN), "100")
    assert lines[-1] == "  rotcheck check fair"


def test_a_verbose_comparison_has_every_row(reports):
    text = reports["comparison"](Results(subjects=[library("one"), library("two")]))
    assert all(f"\n{name}  " in text for name in PLAIN)
    assert "--verbose" not in text


def test_a_row_shows_the_worst_of_an_operations_functions(reports):
    checks = part("slerp/accuracy/general", 1e-16, status="pass"), part("slerp@mix/accuracy/equal")
    text = reports["brief comparison"](Results(subjects=[subject(*checks)]))
    assert [line.split()[-1] for line in text.splitlines() if line.startswith("slerp")] == ["WRONG"]
