"""How many rows of an operation to send at once, and how long to wait for them.

A wait that proves too short costs a restart, so these can be bold.
"""

from rotcheck.adapters.protocol.wire import MAX_ROWS

# The first piece of an operation whose speed is unknown.
SMALL_BATCH = 16
_PIECE_SECONDS = 0.25
_USUAL_WAIT = 2.0
_SHORT_WAIT = 0.5
_MARGIN = 4


class Pace:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._target = min(_PIECE_SECONDS, timeout / (2 * _MARGIN))
        self._ceiling = MAX_ROWS
        self._longest = 0.0
        self._overran = False
        self.rows = SMALL_BATCH
        # The quickest exchange so far, which is about the price of any exchange.
        self.shortest = float("inf")
        # A row has been seen to hang for the full time-out, or to break a fresh process.
        self.hangs = False
        self.breaks = False

    def record(self, rows: int, seconds: float) -> None:
        """Learn from an exchange that succeeded."""
        seconds = max(seconds, 1e-6)
        self._longest = max(self._longest, seconds)
        self.shortest = min(self.shortest, seconds)
        fitting = int(rows * self._target / seconds)
        # A quick small call is mostly overhead, and no reason to send less.
        if fitting > self.rows or seconds > self._target:
            self.rows = max(1, min(fitting, self._ceiling))

    def cap(self, rows: int) -> None:
        """Never again send more than `rows` at once."""
        self._ceiling = max(1, min(self._ceiling, rows))
        self.rows = min(self.rows, self._ceiling)

    def overran(self, rows: int, part: int) -> None:
        """A piece of `rows` was overdue: measure afresh, starting from `part` rows."""
        self.rows = min(self.rows, part)
        if rows > SMALL_BATCH:
            # Once may be a busy machine. Twice, small pieces do not foretell big ones.
            if self._overran:
                self.cap(max(SMALL_BATCH, rows // 4))
            self._overran = True

    def wait(self, alone: bool, narrowing: bool, warm_up: float) -> float:
        """Seconds to wait for a piece, in a process that may need `warm_up` to get going."""
        usual = self._timeout if alone else _USUAL_WAIT
        least = _SHORT_WAIT if narrowing or self.hangs else usual
        return min(self._timeout, max(least, _MARGIN * max(self._longest, warm_up)))
