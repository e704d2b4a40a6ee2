import textwrap

import pytest
from zoo.branches import loaded

import rotcheck


@pytest.fixture
def library(tmp_path, monkeypatch):
    """Makes a module in a file of the working directory, and an adapter of its operations."""
    monkeypatch.chdir(tmp_path)

    def make(source, *names, **settings):
        module = loaded("import math\nimport numpy as np\n" + textwrap.dedent(source), tmp_path)
        adapter = rotcheck.Adapter("mine")
        for name in names:
            adapter.operation(name=name, **settings)(getattr(module, name))
        return adapter

    return make
