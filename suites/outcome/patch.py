"""A patch that `rotcheck fix` has verified, as the results hold it."""

from msgspec import Struct


class Replacement(Struct, kw_only=True):
    """Whole lines of a file, counted from 1, and the text that takes their place."""

    file: str
    first: int
    last: int
    text: str


class Effect(Struct, kw_only=True, omit_defaults=True):
    """What a patch does to one finding."""

    # The id of the check that the finding shows, and its way of failing there.
    check: str
    kind: str
    # The worst error in the finding's checks. NO_ANSWER stands for NaN or an exception.
    before: float
    after: float
    # Those of its checks that still fail. With any, the fix is partial.
    remaining: list[str] = []


class Patch(Struct, kw_only=True, omit_defaults=True):
    # Such as "drop a minus sign".
    summary: str
    diff: str
    replacements: list[Replacement]
    effects: list[Effect]
    # The operations whose checks it has passed.
    operations: list[str]
    # Each way in which it changes what happens to invalid input, as a sentence.
    invalid_input: list[str] = []

    def effect_on(self, check: str, kind: str) -> Effect | None:
        return next((e for e in self.effects if (e.check, e.kind) == (check, kind)), None)
