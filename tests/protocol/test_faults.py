"""Each kind of misbehaviour costs one call, and odd but honest subjects are not accused."""

import os
import tracemalloc

import numpy as np
import pytest

from rotcheck.adapters.protocol import wire
from rotcheck.adapters.protocol.child import describe_exit
from rotcheck.adapters.protocol.connection import Connection
from rotcheck.contract.errors import RotcheckError, SubjectCrashError
from rotcheck.contract.subject import Row

either_pipes = pytest.mark.usefixtures("_either_pipes")


def batch(count, *guilty):
    rows = np.arange(4.0 * count).reshape(count, 4)
    rows[list(guilty), 0] = -1
    return rows


def assert_answers(subject, rows):
    reply = subject.call("conjugate", rows)
    np.testing.assert_array_equal(reply.values, 2 * rows)
    assert reply.status.tolist() == [Row.OK] * len(rows)


def crash(subject, rows):
    with pytest.raises(SubjectCrashError) as caught:
        subject.call("conjugate", rows)
    return caught.value


@pytest.fixture
def exchanges(monkeypatch):
    """The rows and the time limit of each exchange, and whether it failed."""
    seen = []
    exchange = Connection.exchange

    def watched(self, operation, rows, values, seconds):
        seen.append((len(rows), seconds, True))
        reply = exchange(self, operation, rows, values, seconds)
        seen[-1] = (len(rows), seconds, False)
        return reply

    monkeypatch.setattr(Connection, "exchange", watched)
    return seen


FAULTS = {
    "abort": "was killed by SIGABRT" if os.name == "posix" else "code 3|0xC0000409",
    "exit": r"(?s)exited with code 3\nend of its stderr:.*\\x1b\[2Jlast words$",
    "exit-zero": "exited with code 0",
    "short-exit": r"short reply \(29 of 38 bytes\) and exited with code 4",
    "endless-header": "reply line longer than 256 bytes",
    "endless-body": "garbled reply.*@end",
    "bad-header": "garbled reply.*one -2 3",
    "wrong-rows": "garbled reply: 2 rows for a call of 1",
    "huge-messages": "announced 1000000000000000 bytes of messages",
    "bad-status": "9 is no status",
    "bad-message": "far away.*names no row",
    "text-mode": "text mode",
    "twice": "a reply that no call asked for",
}
# In these the output ends, goes on or is left over. The others only show how a reply is parsed.
OF_THE_PIPES = ("abort", "short-exit", "endless-body", "twice")


@pytest.mark.slow
@either_pipes
@pytest.mark.parametrize(
    ("_either_pipes", "mode"),
    [*(("native", mode) for mode in FAULTS), *(("threads", mode) for mode in OF_THE_PIPES)],
    indirect=["_either_pipes"],
)
def test_fault_is_traced_to_the_first_guilty_row(unruly, mode):
    subject = unruly(mode)
    with pytest.raises(SubjectCrashError, match=FAULTS[mode]) as caught:
        subject.call("conjugate", batch(40, 27, 35))
    assert caught.value.row == 27
    assert len(str(caught.value)) < 1000
    assert_answers(subject, batch(40))


@pytest.mark.slow
@either_pipes
@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ("hang", "hung: no answer within 0.4 s"),
        ("short-alive", "short reply (29 of 38 bytes) and hung"),
        ("endless-stderr", "hung: no answer within 0.4 s\nend of its stderr:\n  noise"),
    ],
)
def test_silence_is_traced_to_the_guilty_row(unruly, mode, message):
    subject = unruly(mode, timeout=0.4)
    error = crash(subject, batch(8, 5))
    assert error.row == 5
    assert message in str(error)
    assert_answers(subject, batch(8))


def test_closed_stdout(unruly):
    assert "closed its stdout" in str(crash(unruly("close-stdout"), batch(1, 0)))


@pytest.mark.slow
@either_pipes
def test_endless_output_is_cut_off_in_flat_memory(unruly):
    subject = unruly("endless")
    tracemalloc.start()
    try:
        error = crash(subject, batch(3, 2))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert error.row == 2
    assert "more than 64 MiB" in str(error)
    assert peak < wire.MAX_NOISE / 4
    assert_answers(subject, batch(3))


def test_narrowing_a_big_batch_takes_few_restarts(unruly, log):
    assert crash(unruly("exit"), batch(50_000, 43_210)).row == 43_210
    assert len(log.pids()) <= 6  # halving needs about 16


@pytest.mark.slow
def test_the_full_time_out_is_spent_once(unruly, exchanges, monkeypatch):
    monkeypatch.setattr("rotcheck.adapters.protocol.pace._USUAL_WAIT", 0.3)
    subject = unruly("hang", timeout=2.1)
    assert "within 2.1 s" in str(crash(subject, batch(4, 2)))
    again = crash(subject, batch(1, 0))
    assert "not the full 2.1 s, as conjugate has hung before" in str(again)
    assert [rows for rows, limit, failed in exchanges if failed and limit == 2.1] == [1]


@either_pipes
def test_subject_that_never_reads_does_not_block_us(start, unruly_command, tmp_path):
    connection = Connection(unruly_command("deaf"), str(tmp_path), 20)
    with pytest.raises(wire.OverdueError):
        connection.exchange("conjugate", batch(100_000), np.empty((100_000, 4)), 0.1)
    connection.abandon()


def test_reply_before_the_call_was_read_is_refused(start, unruly_command, tmp_path):
    connection = Connection(unruly_command("hasty"), str(tmp_path), 20)
    with pytest.raises(wire.FaultError, match="without reading the whole call"):
        connection.exchange("conjugate", batch(100_000), np.empty((100_000, 4)), 20)
    connection.abandon()


@pytest.mark.parametrize(("mode", "fault"), [("batch-exit", "code 7"), ("batch-hang", "hung")])
def test_fault_of_a_whole_batch_blames_no_input(unruly, mode, fault):
    subject = unruly(mode, timeout=0.4)
    message = str(crash(subject, batch(3)))
    assert fault in message
    assert "batch of 3 rows; this did not happen again" in message
    assert_answers(subject, batch(2))


def test_fault_caused_by_earlier_calls_blames_no_input(unruly):
    subject = unruly("worn-out")
    assert_answers(subject, batch(1))
    assert_answers(subject, batch(1))
    assert "code 8; this did not happen again on the same input" in str(crash(subject, batch(1)))


def test_slow_subject_gets_smaller_batches_and_keeps_them(unruly, exchanges):
    subject = unruly("slow", timeout=0.5)
    assert_answers(subject, batch(16))
    assert exchanges[0] == (16, 0.5, True)
    assert_answers(subject, batch(16))
    assert not any(failed for _, _, failed in exchanges[1:])


def test_slow_row_outlasts_the_short_waits(unruly, exchanges, monkeypatch):
    monkeypatch.setattr("rotcheck.adapters.protocol.pace._USUAL_WAIT", 0.3)
    assert_answers(unruly("slow-row"), batch(8, 5))
    assert [rows for rows, _, failed in exchanges if failed] == [8, 1]


def test_subject_that_chokes_on_big_batches_gets_smaller_ones(unruly, exchanges):
    subject = unruly("big-batch-hang", timeout=0.4)
    for _ in range(6):
        assert_answers(subject, batch(800))
    # On a busy machine the pieces grow later, so the two overruns may come in any of the rounds.
    assert sum(rows > 500 for rows, _, _ in exchanges) <= 2


@either_pipes
@pytest.mark.parametrize(("mode", "count"), [("chatty", 30), ("chatty-rows", 14), ("dribble", 1)])
def test_output_outside_frames_is_skipped(unruly, mode, count):
    assert_answers(unruly(mode), batch(count))


@either_pipes
def test_batch_beyond_the_row_limit_is_split(unruly, exchanges):
    assert_answers(unruly("sound"), batch(wire.MAX_ROWS + 100))
    assert max(rows for rows, _, _ in exchanges) <= wire.MAX_ROWS


def test_failed_rows_hold_nan_and_a_harmless_message(unruly):
    subject = unruly("raises")
    reply = subject.call("conjugate", batch(1, 0))
    assert reply.messages == {0: "no \\x1b[31m\ufffd"}
    reply = subject.call("conjugate", batch(2, 0))
    assert reply.status.tolist() == [Row.RAISED] * 2
    assert np.isnan(reply.values).all()
    assert reply.messages == {0: "the subject gave no reason"}


@pytest.mark.parametrize(
    ("mode", "cause"), [("no-restart", "licence is taken"), ("fickle", "hello has changed")]
)
def test_failed_restart_names_both_causes(unruly, mode, cause):
    with pytest.raises(RotcheckError, match=f"(?s)cannot restart unruly.*{cause}.*code 6"):
        unruly(mode).call("conjugate", batch(4, 1))


def test_windows_statuses_are_named():
    assert describe_exit(0xC0000005) == "crashed with Windows status 0xC0000005 (access violation)"
    assert describe_exit(0xC0000999) == "crashed with Windows status 0xC0000999"
