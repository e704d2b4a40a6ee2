import os
import shutil

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

pytest_plugins = ["pytester"]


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
