"""One copy of the source that holds many edits must act as each edited copy would."""

import pytest

from rotcheck.adapters.editing.edits import Originals
from rotcheck.adapters.editing.proposing import edits_of, functions_at
from rotcheck.adapters.editing.switching import switched

SOURCE = '''\
import math
LIMIT_EPS = 1e-3

def f(a, b):
    """Text."""
    c = (a -
         2 * b)
    if abs(c) < LIMIT_EPS: return -a
    elif c > 1:
        d = a * b; c = c + d
    else:
        c -= 1
    return math.sqrt(c * c) + [a, b][0]
'''


def answers(code, pick):
    scope = {"rotcheck_pick": [pick]}
    exec(code, scope)
    found = []
    for arguments in [(2.0, 1.0), (5.0, 1.5), (0.3, 0.7), (2.001, 1.0), (2.00001, 1.0)]:
        try:
            found.append(scope["f"](*arguments))
        except Exception as error:
            found.append(type(error))
    return found


@pytest.mark.parametrize("style", [{}, {"\n": "\r\n"}, {"    ": "\t"}])
def test_each_pick_runs_its_own_edit(tmp_path, style):
    source = SOURCE
    for old, new in style.items():
        source = source.replace(old, new)
    file, originals = str(tmp_path / "f.py"), Originals()
    (tmp_path / "f.py").write_bytes(source.encode())
    (function,) = functions_at(file, originals.tree(file), [6], "float64")
    edits = dict(enumerate(edits_of(function), 1))

    result = switched(originals, edits, tmp_path / "pick")

    assert result.numbers == edits.keys()
    code = compile(result.texts[file], file, "exec")
    assert answers(code, 0) == answers(source, 0)
    seen = set()
    for number, edit in edits.items():
        expected = answers(originals.edited(edit.changes)[file], 0)
        assert answers(code, number) == expected, edit
        seen.add(tuple(expected))
    assert len(seen) > 40
