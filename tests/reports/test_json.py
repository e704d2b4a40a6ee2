"""The results file: its description, and the limit on its size."""

import os
import re
from pathlib import Path
from threading import Thread

import msgspec
import pytest

import rotcheck
from rotcheck.reports import json_file
from rotcheck.suites.outcome import results

DOCS = Path(__file__).parents[2] / "docs"


def test_the_docs_name_every_key():
    text = (DOCS / "reference/reports.md").read_text(encoding="utf-8")
    _, structs = msgspec.json.schema_components([results.Results])
    del structs["Panel"]  # never written to a file
    keys = {key for struct in structs.values() for key in struct["properties"]}
    assert keys - {"panel", *re.findall(r"`(\w+)`", text)} == set()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_too_much_from_a_pipe_is_refused_and_not_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(json_file, "MAX_FILE_BYTES", 64)
    os.mkfifo(pipe := tmp_path / "results.json")
    text = '{"format": 1, "subjects": []}'.ljust(64) + "and more"
    Thread(target=pipe.write_text, args=[text], daemon=True).start()
    with pytest.raises(rotcheck.RotcheckError, match="larger than the limit"):
        rotcheck.load_results(pipe)
