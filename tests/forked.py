"""Runs in a process of their own, without the second that it takes to start one.

Each is a fork of a server that has rotcheck loaded. A test of how the program starts or ends, or
of a variable that Python reads when it starts, needs `subjects.cli` instead.
"""

import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
from functools import cache, partial
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

import pytest

import rotcheck

# As it is before any test has changed it.
_SERVER_ENV = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}


@cache
def _context():
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    forkserver.set_forkserver_preload(["warm_up"])
    with patch.dict(os.environ, _SERVER_ENV, clear=True):
        forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


def _child(work, cwd, env, folder):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    for number, stream in enumerate((sys.stdout, sys.stderr), 1):
        with (folder / str(number)).open("wb") as file:
            os.dup2(file.fileno(), number)
        stream.reconfigure(encoding=env.get("PYTHONIOENCODING", "utf-8"))
    (folder / "result").write_bytes(pickle.dumps(work()))


def _apart(work, cwd):
    """How the process ended, and what `work` returned."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        process = _context().Process(target=_child, args=(work, cwd, dict(os.environ), folder))
        process.start()
        try:
            process.join(300)
            assert process.exitcode is not None, "it did not end"
        finally:
            process.kill()
        out, err = ((folder / number).read_text("utf-8", "replace") for number in "12")
        result = folder / "result"
        returned = pickle.loads(result.read_bytes()) if result.exists() else None
    return subprocess.CompletedProcess((), process.exitcode, out, err), returned


def _main(arguments):
    from rotcheck.cli import main

    sys.argv[1:] = arguments
    main()


def cli(*arguments, cwd):
    return _apart(partial(_main, [*map(str, arguments)]), cwd)[0]


def check(*subjects, **options):
    """As rotcheck.check. Its workers can fork, which the threads of a test run would prevent."""
    done, results = _apart(partial(rotcheck.check, *subjects, **options), Path.cwd())
    assert results is not None, done.stderr
    return results


def run_pytest(*arguments):
    # The plugins are loaded already, and pytest would warn that it cannot rewrite them.
    done, status = _apart(partial(pytest.main, ["--assert=plain", *arguments]), Path.cwd())
    assert status is not None, done.stderr
    return pytest.RunResult(status, done.stdout.splitlines(), done.stderr.splitlines(), 0)
