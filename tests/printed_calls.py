"""Reads the calls out of a printed case, and makes them again."""

import re

import numpy as np

from rotcheck.contract.errors import SubjectCrashError
from rotcheck.contract.precision import rounded
from rotcheck.contract.subject import Row
from rotcheck.reports import wording

NUMBER = r"-?(?:\d[\d.]*(?:e[-+]?\d+)?|nan|inf)"


def numbers(text):
    # What comes before the first value is a message, and what follows ≈ repeats it in degrees.
    values = re.sub(r"≈ (\(.*?\)|\S+)", "", "".join(text.partition(" = ")[1:]))
    return [float(n) for n in re.findall(rf"[=(,]\s*({NUMBER})\b", values)]


def labels(text):
    return re.findall(r"(\w+)=", text)


def lines_of(part, precision="float64"):
    return wording.case_lines(part.minimal or part.worst, part.metric, part.tolerance, precision)


def _gives(subject, call, arguments, answer):
    def read(text):
        return rounded(np.array([numbers(text)]), subject.info.precision)

    received = [float(number) for value in call.inputs for number in value.numbers]
    if read(arguments).tobytes() != np.array(received).tobytes():
        return False
    try:
        reply = subject.call(f"{call.operation}?{call.manner}".rstrip("?"), read(arguments))
    except SubjectCrashError:
        return answer.startswith("the subject ")
    if reply.messages:
        return reply.messages[0] in answer
    if answer.startswith("the call changed its arguments"):
        return reply.status[0] == Row.MUTATED
    if " returned " in answer and not numbers(answer):
        return np.isnan(reply.values).all()
    return np.array_equal(rounded(reply.values, subject.info.precision), read(answer), True)


def _slopes_so(subject, witness, printed):
    """Whether the printed input has the printed value and the printed slope."""
    (call,), value = witness.calls, numbers(printed["value"])
    arguments = rounded(np.array([numbers(printed["input"])]), subject.info.precision)
    row = subject.call(f"{call.operation}?{call.manner}", arguments).values[0]
    along = [float(number) for item in witness.slope.along for number in item.numbers]
    slope = row[len(value) :].reshape(len(value), -1) @ along
    same = np.array_equal(row[: len(value)], rounded(np.array(value), subject.info.precision))
    # A slope is printed to six digits.
    return same and np.allclose(slope, numbers(printed["actual"]), rtol=1e-5, equal_nan=True)


def untrue(subject, part):
    """The printed calls of a failure that `subject` did not receive, or does not answer so."""
    lines = lines_of(part, subject.info.precision)
    if (witness := part.minimal or part.worst).slope:
        return [] if _slopes_so(subject, witness, dict(lines)) else [(part.id, *lines)]
    sent = [text for label, text in lines if label == "input"]
    given = [text for label, text in lines if label in ("returned", "actual")]
    calls = zip(witness.calls, sent, given, strict=True)
    # The report says so where it is not one input that is to blame.
    return [
        (part.id, arguments, answer)
        for call, arguments, answer in calls
        if part.recurs and not call.behind and not _gives(subject, call, arguments, answer)
    ]
