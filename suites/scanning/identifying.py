"""Identifies one function: with its default options, and then with the others."""

from dataclasses import dataclass, field, replace
from itertools import islice, product

from rotcheck.adapters.scanning.model import Candidate, Scanner, Setting
from rotcheck.contract.operations import Kind
from rotcheck.suites.conventions.fitting import EULER_KEYS, Settings
from rotcheck.suites.scanning.asking import Asker, StoppedError
from rotcheck.suites.scanning.by_name import bind_by_name
from rotcheck.suites.scanning.matching import Match, Matcher
from rotcheck.suites.scanning.names import Naming, name_of
from rotcheck.suites.scanning.parameters import role_of, values_of
from rotcheck.suites.scanning.sequences import in_each_sequence, spellings

_MOST_CHOICES = 8
_AXES = (*"xyzXYZ",)
_POSES = frozenset(["pose", "transform", "se3", "rigid", "isometry"])
Options = dict[int, Setting]


@dataclass
class Identity:
    """What is known about one function."""

    asker: Asker
    # For each thing that it does, the matches that fit it equally well, the most likely first.
    uses: list[list[Match]] = field(default_factory=list)
    # The calls to judge if it is to be bound by its name.
    named: list[Match] = field(default_factory=list)
    # Why it has no uses.
    reason: str = ""

    @property
    def candidate(self) -> Candidate:
        return self.asker.candidate

    def settle_by_name(self, usual: Settings) -> None:
        """This comes last, since it goes by the conventions of the other functions."""
        try:
            found = bind_by_name(self.asker, self.named, usual)
        except StoppedError as error:
            self.uses, self.reason = [], f"it {error}"
            return
        if isinstance(found, str):
            self.reason = found or self.reason
            return
        if self.uses and self.uses[0][0].sizes == found.sizes:
            other = self.uses[0][0].shape.operation.family
            found = replace(found, by_name=f"{found.by_name} They are those of {other}.")
        self.uses = [[found]]


def _differences(match: Match, other: Match) -> frozenset[str]:
    """The settings that tell two choices of a function's options apart."""
    gaps = ({*a.items()} ^ {*b.items()} for a, b in product(match.readings, other.readings))
    return frozenset(key for key, _ in min(gaps, key=len))


def _add_if_new(uses: list[list[Match]], use: list[Match]) -> None:
    """An option that changes neither the operation nor a convention gets no binding."""
    twins = [old for old in uses if old[0].shape == use[0].shape and not old[0].sequence]
    changed = [_differences(old[0], use[0]) for old in twins]
    if all(changed):
        for own in (*twins, use):
            own[:] = [replace(match, stated=match.stated.union(*changed)) for match in own]
        uses.append(use)


def _starts(candidate: Candidate) -> list[Options]:
    """The choices of Euler sequence with which to look for a first match."""
    every = spellings(candidate)
    if not every:
        return [{}]
    firsts = {spelling.style: spelling for spelling in reversed(every)}
    chosen = [*list(firsts.values())[::-1][:2], *every[1:2], *every[-1:]]
    has_default = all(candidate.parameters[slot].optional for slot in every[0].options)
    return [{}] * has_default + [spelling.options for spelling in chosen]


def _search(identity: Identity) -> None:
    asker, candidate = identity.asker, identity.candidate
    parameters, starts = candidate.parameters, _starts(candidate)
    options = {
        slot: values_of(candidate, parameter)
        for slot, parameter in enumerate(parameters)
        if role_of(candidate, parameter) == "option" and slot not in starts[-1]
    }
    required = {slot: values for slot, values in options.items() if not parameters[slot].optional}
    if unknown := [parameters[slot].name for slot, values in required.items() if not values]:
        identity.reason = f"neither its signature nor its docstring gives values for {unknown[0]}"
        return
    choices = list(islice(product(*required.values()), _MOST_CHOICES))
    for values, start in product(choices, starts):
        if identity.uses and len(starts) > 1:
            break
        matcher = Matcher(asker, dict(zip(required, values, strict=True)) | start)
        for use in matcher.find():
            _add_if_new(identity.uses, use)
        if len(choices) == 1 and not identity.named:
            identity.named = matcher.named
    if identity.uses:
        _keep_named_rivals(identity)
        _vary_options(identity, {s: v for s, v in options.items() if s not in required})


def _keep_named_rivals(identity: Identity) -> None:
    """A function called rot_x that turns about y is no sound rot_y, but a faulty rot_x."""
    best, name = identity.uses[0][0], name_of(identity.candidate)
    sizes = best.sizes, best.values.shape[1]

    def is_rival(match: Match) -> bool:
        vectors = {f.role for f in match.shape.operation.inputs if f.kind is Kind.VECTOR}
        if vectors == {"translation"}:
            # Likewise a Transform.inverse that is right only where there is no translation.
            is_alike = match.call == best.call and match.shape != best.shape
            return is_alike and bool(_POSES & (name.owner | {*name.own}))
        is_alike = (match.sizes, match.values.shape[1]) == sizes
        return is_alike and match.naming is Naming.FIRM and best.naming is not Naming.FIRM

    identity.named = [*filter(is_rival, identity.named)] if len(identity.uses) == 1 else []


def _vary_options(identity: Identity, optional: dict[int, tuple[Setting, ...]]) -> None:
    first, candidate = identity.uses[0][0], identity.candidate
    for slot, values in optional.items():
        others = (value for value in values if value != candidate.parameters[slot].default)
        for value in islice(others, _MOST_CHOICES):
            for use in Matcher(identity.asker, {**first.options, slot: value}).find(first):
                _add_if_new(identity.uses, use)
    sequenced = first.shape.operation.sequence and in_each_sequence(
        identity.asker, identity.uses[0][0]
    )
    if not sequenced or len(sequenced) == 1:
        return
    # Unless it is the default, the first sequence that was tried is just one of those.
    is_repeat = any(match.call == first.call for match in sequenced)
    uses = [*identity.uses[is_repeat:], *([match] for match in sequenced)]
    identity.uses = [[replace(m, stated=m.stated | {*EULER_KEYS}) for m in use] for use in uses]
    for slot in sequenced[0].spelt_by:
        # As in from_euler("x", angle).
        for value in values_of(candidate, candidate.parameters[slot]):
            for use in Matcher(identity.asker, {slot: value}).find() if value in _AXES else ():
                _add_if_new(identity.uses, use)


def _reason(asker: Asker) -> str:
    if asker.answered:
        return "its answers fit no operation"
    if asker.refusals:
        # The first guess is the one that its name suggests.
        return f"it {next(iter(asker.refusals))}"
    return "its arguments and results are not those of any operation"


def identify(scanner: Scanner, candidate: Candidate) -> Identity:
    identity = Identity(Asker(scanner, candidate))
    try:
        _search(identity)
    except StoppedError as error:
        return Identity(identity.asker, reason=f"it {error}")
    stated = name_of(candidate).stated
    identity.uses = [[replace(m, stated=m.stated | stated) for m in use] for use in identity.uses]
    identity.reason = identity.reason or _reason(identity.asker)
    return identity
