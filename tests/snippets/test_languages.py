"""Snippets as each language's own tools run them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import msgspec
import pytest
from light_runs import judged

import rotcheck
from rotcheck.adapters.native import kit_dir, write_starter
from rotcheck.reports import snippets
from rotcheck.reports.snippets.body import needs_protocol
from rotcheck.testing import Caller

pytestmark = pytest.mark.slow

# If any of this left its comment, nothing would compile.
UNRULY = "x */ \"\n}{ \u2028 \u202e \r ) ' ` ${ ??/ \\"


def run(*command, cwd, check=False, **variables):
    done = subprocess.run(
        [*map(str, command)], cwd=cwd, env=os.environ | variables, capture_output=True, text=True
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


@pytest.fixture(scope="session")
def catch_main(tmp_path_factory, need, unavailable):
    need("g++")
    # Debian's package has it built already, which saves the longest compilation of all the tests.
    built = Path(run("g++", "-print-file-name=libCatch2WithMain.a", cwd=".").stdout.strip())
    if built.is_absolute():
        return built
    folder = tmp_path_factory.mktemp("catch")
    (folder / "main.cpp").write_text("#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
    if run("g++", "-std=c++17", "-c", "main.cpp", cwd=folder).returncode:
        unavailable("Catch2 v2 is not installed")
    return folder / "main.o"


# Each takes a folder and a snippet, and gives a function from variables to each test's success.
def with_pytest(folder, source, request):
    (folder / "test_snippet.py").write_text(source)

    def results(**variables):
        command = "-m", "pytest", "-v", "--tb=no", "test_snippet.py"
        variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        output = run(sys.executable, *command, cwd=folder, **variables).stdout
        return [word == "PASSED" for word in re.findall(r"::test_\w+ (PASSED|FAILED)", output)]

    return results


def with_catch2(folder, source, request):
    main = request.getfixturevalue("catch_main")
    (folder / "test.cpp").write_text(source)
    flags = "-std=c++17", "-Wall", "-Wextra", "-Werror", f"-I{kit_dir('cpp')}"
    run("g++", *flags, "test.cpp", main, "-o", "test", cwd=folder, check=True)

    def results(**variables):
        report = run(folder / "test", "-r", "xml", cwd=folder, **variables).stdout
        found = ElementTree.fromstring(report).findall(".//TestCase/OverallResult")
        return [result.get("success") == "true" for result in found]

    return results


def with_rust(folder, source, request):
    with (folder / "my_adapter/src/main.rs").open("a") as file:
        file.write(source)

    def results(**variables):
        done = run("cargo", "test", "--offline", cwd=folder / "my_adapter", **variables)
        assert "warning" not in done.stderr
        assert "test result" in done.stdout, done.stderr
        return [word == "ok" for word in re.findall(r"^test \S+ \.\.\. (\w+)", done.stdout, re.M)]

    return results


def with_js(folder, source, request):
    (folder / "snippet.test.mjs").write_text(source)

    def results(**variables):
        done = run("node", "--test-reporter=tap", "snippet.test.mjs", cwd=folder, **variables)
        return [word == "ok" for word in re.findall(r"^(ok|not ok) \d", done.stdout, re.M)]

    return results


RUNNERS = {"pytest": with_pytest, "catch2": with_catch2, "rust": with_rust, "js": with_js}
TOOLS = {"pytest": sys.executable, "catch2": "g++", "rust": "cargo", "js": "node"}
# The starter's language, and an edit that breaks it for as long as BROKEN is set.
STARTERS = {
    "pytest": (
        "python",
        "    return [q[0], -q[1], -q[2], -q[3]]",
        "    import os\n    return os._exit(3) if os.getenv('BROKEN') else q * [1, -1, -1, -1]",
    ),
    "catch2": ("cpp", "{q.w, -q.x,", '{q.w, std::getenv("BROKEN") ? q.x : -q.x,'),
    "rust": (
        "rust",
        "(q.w, -q.x,",
        '(q.w, if std::env::var("BROKEN").is_ok() { panic!("broken") } else { -q.x },',
    ),
    "js": ("js", "x: -q.x", "x: process.env.BROKEN ? NaN : -q.x"),
}


@pytest.mark.parametrize("kind", RUNNERS)
def test_from_check_to_a_failing_test(kind, tmp_path, need, request, monkeypatch):
    need(TOOLS[kind])
    language, old, new = STARTERS[kind]
    folder = tmp_path / "a #1 100%" if kind == "js" else tmp_path
    starter = write_starter(language, folder)
    text = starter.files[0].read_text()
    assert old in text
    starter.files[0].write_text(text.replace(old, new))
    subject = os.path.relpath(starter.arguments[1], tmp_path)
    variables = {"BROKEN": "1", "CXXFLAGS": "-O0", "ROTCHECK_CACHE": str(tmp_path / "cache")}
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        for name, value in variables.items():
            patch.setenv(name, value)
        checked = judged(subject, only="conjugate/accuracy/general", effort="quick")
    assert not checked.passed
    rotcheck.save_results(checked, tmp_path / "results.json")
    command = sys.executable, "-m", "rotcheck", "replay", "results.json", "--test", kind
    printed = run(*command, cwd=tmp_path, check=True)

    (stored,) = rotcheck.load_results(tmp_path / "results.json").subjects
    assert snippets.default_kind(stored) == kind
    assert snippets.for_check(kind, stored, stored.checks[0]) == printed.stdout
    results = RUNNERS[kind](tmp_path, printed.stdout, request)
    assert results(BROKEN="1") == [False]
    assert results() == [True]


class Transcriber(Caller):
    """Notes each call, so that an adapter in another language can give the same answers."""

    def __init__(self, subject):
        super().__init__(subject)
        self.calls = []

    def call(self, operation, numbers):
        result = super().call(operation, numbers)
        self.calls.append((operation, [*map(float, numbers)], result))
        return result


# Adapters that look each call up in the file named by TABLE, whose rows are name, input, result.
LOOKUPS = {
    "catch2": {
        "my_adapter.cpp": """
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
struct Table {
    std::vector<double> call(const std::string& name, const std::vector<double>& input) const {
        std::ifstream file(std::getenv("TABLE"));
        for (std::string line; std::getline(file, line);) {
            if (line.rfind(name + ' ', 0) != 0) continue;
            std::istringstream words(line.substr(name.size()));
            std::vector<double> row;
            for (double x; words >> x;) row.push_back(x);
            if (std::equal(input.begin(), input.end(), row.begin())) {
                return {row.begin() + input.size(), row.end()};
            }
        }
        throw std::runtime_error("no answer");
    }
};
Table rotcheck_adapter() { return {}; }
"""
    },
    "rust": {
        "my_adapter/Cargo.toml": '[package]\nname = "t"\nversion = "0.1.0"\nedition = "2021"\n',
        "my_adapter/src/main.rs": """
#![allow(dead_code)]
struct Table;
impl Table {
    fn call(&self, name: &str, input: &[f64]) -> Vec<f64> {
        let text = std::fs::read_to_string(std::env::var("TABLE").unwrap()).unwrap();
        let rows = text.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        let mut rows = rows.map(|r| r.split(' ').map(|x| x.parse().unwrap()).collect::<Vec<f64>>());
        rows.find(|row| row.starts_with(input)).unwrap()[input.len()..].to_vec()
    }
}
fn adapter() -> Table { Table }
fn main() {}
""",
    },
    "js": {
        "my_adapter.mjs": """
import { readFileSync } from "node:fs";
const rows = readFileSync(process.env.TABLE, "utf8").split("\\n").map((line) => line.split(" "));
const find = (name, input) =>
  rows.find((r) => r[0] === name && input.every((x, i) => x === +r[i + 1]));
export default { call: (name, input) => find(name, input).slice(input.length + 1).map(Number) };
"""
    },
}


@pytest.mark.parametrize("kind", LOOKUPS)
def test_every_kind_of_program(kind, sample, outcomes, tmp_path, need, request):
    need(TOOLS[kind])
    case = sample("mixed")
    subject = msgspec.structs.replace(case.subject, label=UNRULY, version=UNRULY)
    checks = [c for c in case.checks if c.reproduction and not needs_protocol(c.reproduction)]
    in_python = snippets.render("pytest", [(subject, checks)], None, every_check=True)
    for name, text in LOOKUPS[kind].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    source = snippets.render(kind, [(subject, checks)], None, every_check=True)
    results = RUNNERS[kind](tmp_path, source, request)

    for live, sound in ((case.broken, False), (case.sound[1], True)):
        transcriber = Transcriber(live)
        count = len(outcomes(in_python, transcriber))
        rows = ([name, *map(json.dumps, given + got)] for name, given, got in transcriber.calls)
        (tmp_path / "table").write_text("\n".join(dict.fromkeys(map(" ".join, rows))))
        assert results(TABLE=str(tmp_path / "table")) == [sound] * count
