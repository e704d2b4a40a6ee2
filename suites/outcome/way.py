"""One way in which a check fails, such as a wrong answer, NaN or an undeclared convention."""

from dataclasses import dataclass, replace

_ONCE_DECLARED = ", once declared, at "


@dataclass(frozen=True)
class Way:
    """A way of failing. Files store it as the text that `str` gives and `parse` reads."""

    # One of the values of CheckResult.kind, or "deviation".
    kind: str
    # For a convention, the undeclared choice or the settings under which the cases are right.
    choice: str = ""
    settings: tuple[tuple[str, str], ...] = ()
    # The type of what was raised, where the subject names one.
    exception: str = ""
    # For a failure that remains even once a convention is declared: its singularity or region.
    remains_at: str = ""

    def __str__(self) -> str:
        settings = (f"{key}={value}" for key, value in self.settings)
        text = " ".join(filter(None, [self.kind, self.choice, self.exception, *settings]))
        return text + _ONCE_DECLARED + self.remains_at if self.remains_at else text

    @staticmethod
    def parse(text: str) -> "Way":
        """Read the text of a way. Malformed text, such as a typo, matches no real way."""
        head, _, place = text.partition(_ONCE_DECLARED)
        kind, *words = head.split(" ")
        pairs = [word.partition("=") for word in words]
        settings = tuple((key, value) for key, equals, value in pairs if equals)
        name = next((key for key, equals, _ in pairs if not equals), "")
        choice, exception = ("", name) if kind == "raised" else (name, "")
        way = Way(kind, choice, settings, exception, place)
        return way if str(way) == text else Way(text)

    def with_any_exception(self) -> "Way":
        """Drop the type of the exception. Most inputs do not report it to the gate."""
        return replace(self, exception="")


WRONG_ANSWER = Way("off")
RAISED = Way("raised")
# The check passes, but only under a choice that the adapter declares.
DEVIATES = Way("deviation")
