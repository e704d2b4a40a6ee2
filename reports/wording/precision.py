"""The note on functions that declare float64 and use float32."""

from collections.abc import Sequence

from rotcheck.reports.wording.names import operations
from rotcheck.suites.outcome.results import SubjectResult

_LINES = {
    "Python": '@adapter.operation(name="{}", precision="float32")',
    "C++": 'adapter.operation("{}", ..., {{{{"precision", "float32"}}}});',
    "Rust": 'adapter.operation("{}", ...).precision("float32");',
    "JavaScript": 'adapter.operation("{}", ..., {{ precision: "float32" }});',
}
_HELLO = '"{}": {{"precision": "float32"}}'


def float32_note(bindings: Sequence[str], subject: SubjectResult) -> str:
    line = _LINES.get(subject.language, _HELLO).format(bindings[0])
    return (
        f"The answers of {operations(bindings, subject.functions)} show that numbers are stored as "
        "float32, though the adapter declares float64. Inputs made for float64 can miss a fault in "
        f"such a function. If float32 is intended, declare it for each of them: {line}"
    )
