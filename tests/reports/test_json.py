"""The limit on the size of a results file."""

import os
from threading import Thread

import pytest

import rotcheck
from rotcheck.reports import json_file


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_too_much_from_a_pipe_is_refused_and_not_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(json_file, "MAX_FILE_BYTES", 64)
    os.mkfifo(pipe := tmp_path / "results.json")
    text = '{"format": 1, "subjects": []}'.ljust(64) + "and more"
    Thread(target=pipe.write_text, args=[text], daemon=True).start()
    with pytest.raises(rotcheck.RotcheckError, match="larger than the limit"):
        rotcheck.load_results(pipe)
