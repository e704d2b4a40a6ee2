import pytest

from rotcheck.adapters.protocol.client import ProcessSubject


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and quick builds with the default compiler."""
    monkeypatch.setenv("ROTCHECK_CACHE", str(tmp_path / "the cache"))
    monkeypatch.setenv("CXXFLAGS", "-O0")
    monkeypatch.delenv("CXX", raising=False)
    return tmp_path / "the cache"


@pytest.fixture
def start():
    """Starts a subject, and closes it after the test."""
    subjects = []

    def launch(command):
        subjects.append(ProcessSubject(command, timeout=30))
        return subjects[-1]

    yield launch
    for subject in subjects:
        subject.close()
