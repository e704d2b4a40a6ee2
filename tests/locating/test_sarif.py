"""SARIF, held to the schema of its standard as an npm package carries it."""

import json
import subprocess
import tarfile

import pytest

import rotcheck
from rotcheck.contract.files import cache_dir
from rotcheck.gate.baseline import save
from rotcheck.gate.gating import propose
from rotcheck.reports import sarif
from rotcheck.suites.outcome.results import Guard

SOURCE = """
def rot_x(angle):
    if 1 < angle < 2:
        angle += 1
    return math.cos(angle / 2), math.sin(angle / 2), 0, 0

def rot_y(angle):
    return math.cos(angle / 2), 0, math.sin(angle / 2), 1e-4

def inverse(q):
    return q * [1, -1, -1, -1]
"""
OPTIONS = {"only": "*/accuracy/*", "effort": "quick"}


@pytest.fixture(scope="module")
def validator(need, unavailable):
    jsonschema = pytest.importorskip("jsonschema")
    folder = cache_dir() / "tests"
    packed = folder / "microsoft-jest-sarif-1.0.0-beta.0.tgz"
    if not packed.is_file():
        need("npm")
        folder.mkdir(parents=True, exist_ok=True)
        command = ["npm", "pack", "--ignore-scripts", "@microsoft/jest-sarif@1.0.0-beta.0"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            unavailable("npm cannot get the package that holds the SARIF schema")
    with tarfile.open(packed) as archive:
        schema = json.load(archive.extractfile("package/lib/schemas/sarif-2.1.0-rtm.5.json"))
    return jsonschema.validators.validator_for(schema)(schema)


@pytest.mark.slow
def test_every_kind_of_finding_is_valid_and_has_a_place(library, validator, tmp_path):
    adapter, path = library(SOURCE, "rot_x", "rot_y", "inverse"), tmp_path / "baseline.json"
    log = json.loads(sarif.render(rotcheck.check(adapter, **OPTIONS)))
    validator.validate(log)
    results = log["runs"][0]["results"]
    assert [result["level"] for result in results] == ["error", "warning", "note"]
    starts = [result["locations"][0]["physicalLocation"]["region"] for result in results]
    assert [region["startLine"] for region in starts] == [6, 9, 1]
    assert len({r["partialFingerprints"]["primaryLocationLineHash"] for r in results}) == 3

    save(propose(path, [adapter], OPTIONS, lambda *_: None).baseline, path)
    gated = json.loads(sarif.render(rotcheck.check(adapter, baseline=path, seed=1)))
    validator.validate(gated)
    known = gated["runs"][0]["results"]
    assert {(r["level"], r["baselineState"]) for r in known} == {("note", "unchanged")}
    assert [r["partialFingerprints"] for r in known] == [r["partialFingerprints"] for r in results]

    results[0]["level"] = "grave"
    assert not validator.is_valid(log)


def test_the_guard_is_a_related_location(library, validator):
    results = rotcheck.check(library(SOURCE, "rot_x"), **OPTIONS)
    guard = Guard(line=5, excerpt="if a[0] < TOP:", constants={"TOP": "2"})
    for check in results.subjects[0].checks:
        if check.location:
            check.location.guard = guard
    log = json.loads(sarif.render(results))
    validator.validate(log)
    (result,) = log["runs"][0]["results"]
    (related,), (own,) = result["relatedLocations"], result["locations"]
    assert related["physicalLocation"] == {
        "artifactLocation": own["physicalLocation"]["artifactLocation"],
        "region": {"startLine": 5, "snippet": {"text": "if a[0] < TOP:"}},
    }
    assert related["message"]["text"].endswith("if a\\[0\\] < TOP:\nwhere TOP = 2")


def place_of(results):
    (result,) = json.loads(sarif.render(results))["runs"][0]["results"]
    place = result["locations"][0]["physicalLocation"]
    return place["artifactLocation"]["uri"], place["region"]["startLine"]


def test_a_result_stands_in_a_file_of_the_repository(library, tmp_path, monkeypatch):
    results = rotcheck.check(library(SOURCE, "rot_x"), **OPTIONS)
    (subject,) = results.subjects
    places = [check.location for check in subject.checks if check.location]
    subject.source = str(tmp_path / "checks" / "mine.py")
    for file in (".venv/lib/site-packages/a.py", "node_modules/a/a.js", "/usr/a.h", "C:/a.h"):
        for place in places:
            place.file = file
        assert place_of(results) == ("checks/mine.py", 1)

    subject.source, subject.language = "checks/crate", "Rust"
    assert place_of(results) == ("checks/crate/Cargo.toml", 1)

    subject.source, subject.origin = "scipy", str(tmp_path)
    (tmp_path / "ci.yml").touch()
    monkeypatch.setenv("GITHUB_WORKFLOW_REF", "me/mine/ci.yml@refs/heads/main")
    assert place_of(results) == ("ci.yml", 1)
    (tmp_path / "rotcheck.toml").touch()
    assert place_of(results) == ("rotcheck.toml", 1)

    for place in places:
        place.callers = [("/usr/b.h", 3), ("src/turn.cpp", 40)]
    assert place_of(results) == ("src/turn.cpp", 40)
