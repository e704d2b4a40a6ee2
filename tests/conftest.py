import gc
import os
import shutil

import loky
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

pytest_plugins = ["pytester", "tiers"]

# As the command line does. Idle threads spin, and the other test process needs the core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    # One to spare, since many tests wait for a time-out or a process.
    return loky.cpu_count() + 1


def pytest_collection_finish():
    # The items and all that is imported stay, so no collection need walk over them.
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def unavailable():
    """Call with what is missing: a skip for users, a failure in CI."""

    def report(reason):
        if os.environ.get("ROTCHECK_REQUIRE_ALL"):
            pytest.fail(reason)
        pytest.skip(reason)

    return report


@pytest.fixture(scope="session")
def need(unavailable):
    def check(*programs):
        for program in programs:
            if not shutil.which(program):
                unavailable(f"{program} is not installed")

    return check
