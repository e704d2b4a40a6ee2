"""A pytest plugin that leaves out the tests marked `slow`, unless they are asked for.

A slow test runs with `--all`, with a `-m` expression that mentions `slow`, and when the command
line names the test or its file. Naming a folder runs only the fast tests in it.
"""

import re

import pytest

LEFT_OUT = pytest.StashKey[int]()


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow tests too")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with --all, or when its file is named")
    config.stash[LEFT_OUT] = 0


# Last, so that the count leaves aside the tests that -k has already removed.
@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("all") or re.search(r"\bslow\b", config.getoption("markexpr")):
        return
    here = config.invocation_params.dir
    named = {(here / argument.partition("::")[0]).resolve() for argument in config.args}
    kept, left_out = [], []
    for item in items:
        unasked = item.get_closest_marker("slow") and item.path.resolve() not in named
        (left_out if unasked else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)
    config.stash[LEFT_OUT] = len(left_out)
    # Under pytest-xdist the workers collect the tests, and another process prints the summary.
    if hasattr(config, "workeroutput"):
        config.workeroutput["slow_left_out"] = len(left_out)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    if count := getattr(node, "workeroutput", {}).get("slow_left_out"):
        node.config.stash[LEFT_OUT] = count


def pytest_terminal_summary(terminalreporter, config):
    if count := config.stash[LEFT_OUT]:
        tests = "1 slow test was" if count == 1 else f"{count} slow tests were"
        terminalreporter.write_line(
            f"{tests} left out. To run everything: python run.py test --all"
        )
