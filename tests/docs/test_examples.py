"""The examples in the docs work, and print what the docs show.

tools/manual/examples.py says how a page is run. The CMake, tox and direct-call examples have tests
of their own, in tests/ci_setups and tests/native.
"""

import re
import shlex
import shutil
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest
from manual import examples, tables
from manual.pages import PAGES, ROOT, blocks, name_of, prose, read

from rotcheck.adapters.native import write_starter
from rotcheck.settings.config import load_config

# Its examples are single functions, which tests/causes runs.
RUNNABLE = [
    page
    for page in PAGES
    if page.name != "causes.md" and any(map(examples.is_run, blocks(read(page))))
]
TOOLCHAINS = {
    "cpp.md": ["c++"],
    "kits.md": ["cargo", "node"],
    "scan.md": ["c++"],
    "fix.md": ["git"],
}
PACKAGES = {"derivatives.md": "jax", "scan.md": "clang"}
# rotcheck finds this above the project, wherever a page has no configuration of its own.
SHORT_RUNS = 'only = "*/accuracy/general"\neffort = "quick"\njobs = 1\n'
# Measured figures and the numbers of a failing input differ between maths libraries. All words,
# line numbers, counts of checks and exit codes must be the same.
FIGURE = re.compile(
    r"""
    \d+\ [mb]illion
    | -?\d+([.,]\d+)+(e[-+]?\d+)?  # 0.25 or 20,000
    | -?\d+e[-+]?\d+
    | (?<==)-?\d+  # as in w=1
    | (?<=error\ is\ )\d+
    | \d+(?=\ ε|%)
    """,
    re.VERBOSE,
)


def words(text):
    return FIGURE.sub("#", text).split()


def project_for(page, tmp_path):
    """What the page takes the reader to have already."""
    project = shutil.copytree(ROOT / "examples", tmp_path / "project")
    if examples.prints_output(read(page)):
        return project
    shutil.copytree(Path(__file__).parent / "mylib", project, dirs_exist_ok=True)
    (tmp_path / "rotcheck.toml").write_text(SHORT_RUNS)
    adapter = write_starter("python", project).files[0]
    if page.name in ("findings.md", "fix.md"):
        adapter.write_text(adapter.read_text().replace("-q[1]", "q[1]"))
    if page.name == "scan.md":
        shutil.copytree(ROOT / "examples", project / "myproject")
        shutil.copytree(project / "include" / "mylib", project / "src" / "math")
        (project / "tests").mkdir()
    return project


@pytest.mark.slow
@pytest.mark.parametrize("page", RUNNABLE, ids=name_of)
def test_the_examples_work(page, tmp_path, need, unavailable):
    need("bash", *TOOLCHAINS.get(page.name, ()))
    if (package := PACKAGES.get(page.name)) and not find_spec(package):
        unavailable(f"{package} is not installed")
    text = read(page)
    printed = examples.run(text, project_for(page, tmp_path))
    assert words(text) == words(printed), "Run: python tools/update_docs.py"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_command_has_the_options_that_the_docs_give_it(page):
    """This covers the commands that cannot be run, and those within sentences, too."""
    shell = [b for b in blocks(read(page)) if b.language in ("sh", "console")]
    lines = [line for block in shell for line in examples.commands(block)]
    lines += re.findall(r"`(rotcheck [a-z][^`]*)`", prose(read(page)))
    commands = tables.command_line()
    for line in lines:
        arguments = shlex.split(line.removeprefix("python run.py "), comments=True)
        if arguments[0] == "rotcheck":
            assert arguments[1] in commands, line
            known = {o for p in commands[arguments[1]].params for o in p.opts + p.secondary_opts}
            assert {word for word in arguments if word.startswith("-")} <= {*known, "--help"}, line


def test_every_configuration_loads(tmp_path):
    texts = [b.code for page in PAGES for b in blocks(read(page)) if b.language == "toml"]
    # The others are parts of a pyproject.toml, and need only be valid TOML.
    configurations = [text for text in texts if "subjects" in tomllib.loads(text)]
    assert configurations
    for text in configurations:
        (tmp_path / "rotcheck.toml").write_text(text, encoding="utf-8")
        assert load_config(start=tmp_path).subjects


def fenced(language, code, comment=""):
    return (comment and f"<!-- {comment} -->\n") + f"```{language}\n{code}\n```\n"


@pytest.mark.parametrize(
    "text",
    [
        fenced("sh", "true\nfalse"),
        fenced("sh", "true", "exits: 1"),
        fenced("python", "assert False"),
        fenced("console", "$ exit 2"),
        fenced("text", "a", "file: f") + fenced("diff", "-b\n+c", "edit: f"),
        fenced("sh", "true", "flie: f"),
    ],
)
def test_a_broken_example_is_noticed(text, tmp_path, need):
    need("bash")
    with pytest.raises(examples.ExampleError):
        examples.run(text, tmp_path)


def test_stale_output_is_replaced(tmp_path, need):
    need("bash")
    steps = fenced("text", "a\nb", "file: f") + fenced("diff", " a\n-b\n+c", "edit: f")
    stale = steps + fenced("console", "$ cat f; false\nold\n$ echo $?")
    printed = examples.run(stale, tmp_path)
    assert printed == steps + fenced("console", "$ cat f; false\na\nc\n$ echo $?\n1")
    assert words(stale) != words(printed)
    assert words("line 12: off by 1.5e-07") == words("line 12:  off by 2e-07")
    assert words("line 12") != words("line 13")
