"""A patch that `rotcheck fix` has verified, as the results hold it."""

from msgspec import Struct


class Replacement(Struct, kw_only=True):
    """Whole lines of a file, counted from 1, and the text that takes their place."""

    # Relative to the working directory of the run, if it lies within that.
    file: str
    first: int
    last: int
    text: str


class Effect(Struct, kw_only=True, omit_defaults=True):
    """What a patch does to one finding."""

    # The id of the check that the finding shows.
    check: str
    # How the finding fails that check, as in CheckResult.
    kind: str
    # The worst error in the finding's checks. The largest float stands for NaN or an exception.
    before: float
    # With the patch. None if the finding is gone, and all its checks fail for other reasons.
    after: float | None
    # The checks of the finding that still fail. With any, the fix is partial.
    remaining: list[str] = []


class Patch(Struct, kw_only=True, omit_defaults=True):
    # The edit in words, such as "drop a minus sign".
    summary: str
    # A unified diff of this patch alone.
    diff: str
    # The same change, with one entry for each file.
    replacements: list[Replacement]
    # The findings that it removes or makes smaller.
    effects: list[Effect]
    # The operations whose checks it has passed.
    operations: list[str]
    # Each way in which it changes what happens to invalid input, as a sentence.
    invalid_input: list[str] = []

    def effect_on(self, check: str, kind: str) -> Effect | None:
        return next((e for e in self.effects if (e.check, e.kind) == (check, kind)), None)
