"""A whole scan of one target, from its list of functions to the plan of its adapter."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace

from rotcheck.adapters.scanning.model import Binding, Candidate, Plan, Scanner
from rotcheck.contract.errors import unknown
from rotcheck.suites.conventions.fitting import as_keywords
from rotcheck.suites.outcome.scan import Identified, Scan, Unidentified
from rotcheck.suites.scanning import planning
from rotcheck.suites.scanning.agreement import Settled, settle, usual_conventions
from rotcheck.suites.scanning.choosing import UNRELATED, is_among, reason_to_skip
from rotcheck.suites.scanning.examples import mixed
from rotcheck.suites.scanning.identifying import identify


@dataclass(frozen=True)
class Wishes:
    """The user's globs, each for the names of functions."""

    # Called whatever their names suggest; never called; allowed conventions of their own.
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    allow_mixed: Sequence[str] = ()


@dataclass
class Selection:
    chosen: list[Candidate] = field(default_factory=list)
    skipped: list[Unidentified] = field(default_factory=list)
    unrelated: list[str] = field(default_factory=list)
    # The labels that several candidates share.
    overloaded: set[str] = field(default_factory=set)


def _unidentified(
    candidate: Candidate, reason: str, called: bool, overloaded: Container[str]
) -> Unidentified:
    return Unidentified(
        function=planning.with_types(candidate)
        if candidate.label in overloaded
        else candidate.label,
        reason=reason,
        called=called,
        file=candidate.file,
        line=candidate.line,
    )


def select(candidates: Sequence[Candidate], wishes: Wishes) -> Selection:
    """Which functions a scan calls. This calls none."""
    for glob in (*wishes.include, *wishes.exclude, *wishes.allow_mixed):
        # A typo in an exclusion would have the scan call what the user feared.
        if not any(is_among(candidate, [glob]) for candidate in candidates):
            raise unknown("function", glob, dict.fromkeys(each.label for each in candidates))
    labels = Counter(candidate.label for candidate in candidates)
    selection = Selection(overloaded={label for label, count in labels.items() if count > 1})
    for candidate in candidates:
        reason = reason_to_skip(candidate, wishes.include, wishes.exclude)
        if reason == UNRELATED:
            selection.unrelated.append(candidate.label)
        elif reason:
            selection.skipped.append(_unidentified(candidate, reason, False, selection.overloaded))
        else:
            selection.chosen.append(candidate)
    return selection


def _rows(settled: Sequence[Settled], bindings: Sequence[Binding]) -> list[Identified]:
    """One for each binding, but one for all sequences of a function."""
    rows: dict[object, Identified] = {}
    for place, (one, binding) in enumerate(zip(settled, bindings, strict=True)):
        match = one.match
        is_merged = bool(match.spelt_by) and not match.by_name
        row = Identified(
            function=planning.shown_name(match, binding),
            operation=binding.signature.name if is_merged else binding.operation,
            conventions=match.shape.settings | one.follows,
            by_name=match.by_name,
            file=match.candidate.file,
            line=match.candidate.line,
        )
        row = rows.setdefault((row.function, row.operation) if is_merged else place, row)
        row.sequences = row.sequences + [match.sequence] * is_merged
    return list(rows.values())


def survey(
    scanner: Scanner,
    targets: Sequence[str],
    wishes: Wishes,
    progress: Callable[[str, int, int], None],
) -> tuple[Scan, Plan]:
    selection = select(scanner.candidates(), wishes)
    if selection.chosen:
        scanner.prepare(selection.chosen)
    identities = []
    for done, candidate in enumerate(selection.chosen):
        progress(f"identifying {candidate.label}", done, len(selection.chosen))
        identities.append(identify(scanner, candidate))

    usual = usual_conventions([use for each in identities for use in each.uses])
    for identity in identities:
        if identity.named:
            identity.settle_by_name(usual)
    uses = [use for identity in identities for use in identity.uses]
    allowed = {i for i, use in enumerate(uses) if is_among(use[0].candidate, wishes.allow_mixed)}
    settled = planning.without_repeats(settle(uses, usual, allowed))

    bindings = planning.bindings_for(settled, usual, [one.match.by_name for one in settled])
    scan = Scan(targets=list(targets), identified=_rows(settled, bindings))
    askers = {identity.candidate: identity.asker for identity in identities}
    for place, one in enumerate(settled):
        function = planning.shown_name(one.match, bindings[place])
        if one.others and not any(each.function == function for each in scan.mixed):
            scan.mixed.append(found := mixed(one, function, askers))
            comment = f"{found.text} If that is meant, declare {as_keywords(found.settings)} here."
            bindings[place] = replace(bindings[place], comment=comment)

    bound = {identity.candidate.label for identity in identities if identity.uses}
    failed = [
        _unidentified(i.candidate, i.reason, True, selection.overloaded)
        for i in identities
        if not i.uses
    ]
    scan.unidentified = failed + selection.skipped
    scan.unrelated = [label for label in dict.fromkeys(selection.unrelated) if label not in bound]
    return scan, planning.plan_for(scanner.name, settled, bindings, usual)
