"""Settles the conventions of each function, and finds those that disagree with the rest.

A function that disagrees is declared with the conventions of the rest. The ordinary checks then
report it, so the written adapter, a baseline and every kind of report all have that finding.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from rotcheck.adapters.scanning.model import Candidate
from rotcheck.contract.conventions import SETTINGS
from rotcheck.contract.operations import SEQUENCES, Kind
from rotcheck.suites.conventions.detection import changes_to, part_of, usual_settings
from rotcheck.suites.conventions.fitting import (
    EULER_KEYS,
    Settings,
    describe_euler,
    may_differ,
    relevant_keys,
    settings_for,
)
from rotcheck.suites.scanning.matching import Match
from rotcheck.suites.scanning.names import Naming, name_of
from rotcheck.suites.scanning.shapes import Shape

# Together these say which way things turn. Other settings, such as the unit of angles or the side
# of a Jacobian, commonly differ between the functions of one sound library.
_SENSE = {"algebra", "rotation", "matrix_order", "composition", "quat_sense", "twist_order"}


@dataclass
class Settled:
    match: Match
    # The conventions that it follows, and those that its binding declares.
    follows: Settings
    declared: Settings
    # If those differ: the functions that it disagrees with.
    others: list["Settled"] = field(default_factory=list)

    def disagree(self, others: Sequence["Settled"], keys: Sequence[str]) -> None:
        """Declare `keys` as the others have them."""
        kept = {key: value for key, value in self.declared.items() if key not in keys}
        self.declared = kept | part_of(others[0].follows, list(keys))
        self.others = self.others or list(others)


def _own_affair(best: Match, rivals: Sequence[Match]) -> set[str]:
    """The settings in which a function neither has a say nor has to follow the rest."""
    operation, free = best.shape.operation, set(name_of(best.candidate).stated)
    # Either factor of two matrices comes first, depending on how they are stored.
    free |= _SENSE if operation.form == "matrix" and operation.composes else set()
    # A view matrix is the inverse of a camera's orientation, and both are called look_at. And
    # v * q commonly turns the other way than q * v.
    kinds = [getattr(argument, "kind", None) for argument in best.call.arguments]
    is_reversed = best.candidate.kind == "operator" and kinds[:1] == [Kind.VECTOR]
    # Until the rest is known, it is open whether this is rotate_vector or its inverse.
    equals = [rival for rival in rivals if rival.naming == best.naming]
    if operation.aims or is_reversed or equals:
        free |= _SENSE
    if any(r.readings[0].get("quat_order") != best.readings[0].get("quat_order") for r in equals):
        free.add("quat_order")
    return free


def usual_conventions(uses: Sequence[Sequence[Match]]) -> Settings:
    """Those that suit most of the functions."""
    readings, free = {}, {}
    voices: set[tuple[Candidate, Shape]] = set()
    for index, (best, *rivals) in enumerate(uses):
        # A function has one voice, however many options it has.
        is_variant = bool(best.options) and any(best.candidate == other for other, _ in voices)
        if (best.candidate, best.shape) not in voices and not is_variant:
            voices.add((best.candidate, best.shape))
            name = f"{best.shape.name}@{index}"
            readings[name], free[name] = list(best.readings), _own_affair(best, rivals)
    usual = usual_settings(readings, free)

    def fitted(settings: Settings) -> int:
        keys = {name: [k for k in relevant_keys(name) if k not in free[name]] for name in readings}
        return sum(any(not changes_to(settings, r, keys[n]) for r in readings[n]) for n in readings)

    # Passive and column-major often fit alike. The second is more common, but a lone direction
    # cosine matrix is the first.
    keys = [relevant_keys(name) for name in readings]
    turns = any("rotation" in own and "matrix_order" not in own for own in keys)
    has_dcm = any("dcm" in name_of(candidate).own for candidate, _ in voices)
    old, new = (
        ("matrix_order", "rotation") if has_dcm and not turns else ("rotation", "matrix_order")
    )
    if old in usual and new not in usual:
        other = {key: value for key, value in usual.items() if key != old} | {new: SETTINGS[new][1]}
        usual = other if fitted(other) >= fitted(usual) else usual
    return usual


def _settle(use: Sequence[Match], usual: Settings) -> Settled:
    """Of the readings that fit equally well, the one that is nearest to the usual conventions."""

    def distance(pair: tuple[Match, Settings]) -> int:
        return len(changes_to(usual, pair[1], relevant_keys(pair[0].name)))

    match, reading = min(((m, reading) for m in use for reading in m.readings), key=distance)
    return Settled(match, reading, reading)


def _has_an_order(match: Match) -> bool:
    """Whether its answers show where w stands, in an array whose user has to know that."""
    operation = match.shape.signature
    if not any(f.kind in (Kind.QUAT, Kind.QUATS) for f in operation.inputs + operation.outputs):
        return False
    # Where w is an argument or a result of its own, its name tells.
    kinds = {getattr(argument, "kind", None) for argument in match.call.arguments}
    takes = any(f.kind is Kind.QUAT for f in operation.inputs)
    is_apart = Kind.QUAT not in kinds if takes else 1 in {p.size for p in match.answer.parts}
    return not is_apart and len({reading.get("quat_order") for reading in match.readings}) == 1


def _majority(members: Sequence[Settled], meanings: Sequence[object]) -> list[Settled]:
    """Those with the meaning that most functions have; in a tie, that of the first."""
    voices = {
        (m.match.candidate, meaning): None for m, meaning in zip(members, meanings, strict=True)
    }
    ((most, _),) = Counter(meaning for _, meaning in voices).most_common(1)
    return [member for member, meaning in zip(members, meanings, strict=True) if meaning == most]


def _outvote(members: list[Settled], meanings: Sequence[object], keys: Sequence[str]) -> None:
    most = _majority(members, meanings) if members else []
    for member in members:
        if not any(member is other for other in most):
            member.disagree(most, keys)


def _compare_orders(open_ones: Sequence[Settled]) -> None:
    members = [
        s for s in open_ones if "quat_order" not in s.match.stated and _has_an_order(s.match)
    ]
    for holder in {member.match.answer.holder for member in members}:
        own = [member for member in members if member.match.answer.holder == holder]
        _outvote(own, [member.follows.get("quat_order") for member in own], ["quat_order"])


def _compare_sequences(plain: Sequence[Settled]) -> None:
    members = [
        s for s in plain if s.match.shape.operation.sequence and "euler" not in s.match.stated
    ]
    # Docstrings that name different sequences show that the difference is meant.
    named = [name_of(member.match.candidate).doc & {*SEQUENCES} for member in members]
    is_meant = len({*filter(None, named)}) > 1
    places = [
        (m.match.candidate.file, doc if is_meant else None)
        for m, doc in zip(members, named, strict=True)
    ]
    for place in set(places):
        own = [member for member, other in zip(members, places, strict=True) if other == place]
        # Angles that are arguments of their own have names, which tell their order.
        kinds = ({getattr(a, "kind", None) for a in member.match.call.arguments} for member in own)
        has_names = any(Kind.SCALAR in each and Kind.QUAT not in each for each in kinds)
        texts = [describe_euler(member.follows) for member in own]
        meanings = [text.partition(", stored")[0] if has_names else text for text in texts]
        _outvote(own, meanings, EULER_KEYS)


def _matrix_classes(match: Match) -> set[str]:
    """The names of the classes that hold its matrices; none for plain arrays."""
    pairs = zip(match.candidate.parameters, match.call.arguments, strict=True)
    types = [p.type for p, a in pairs if getattr(a, "kind", None) in (Kind.MATRIX, Kind.MATRIX4)]
    types += [part.type for part in match.answer.parts if part.size in (9, 16)]
    return {
        name for text in types for name in re.findall(r"(?i)\w*(?:mat|rot|so3|se3|transf)\w*", text)
    }


def _contradicted(one: Settled, peers: Sequence[Settled], changes: Settings) -> Iterator[Settled]:
    """The peers that would be wrong under the conventions that `one` needs."""
    for peer in peers:
        # Two matrix classes may store their numbers in different orders, and no user sees that.
        classes = _matrix_classes(one.match), _matrix_classes(peer.match)
        if "matrix_order" in changes and classes[0].isdisjoint(classes[1]) and any(classes):
            continue
        keys = [key for key in relevant_keys(peer.match.name) if key in _SENSE]
        free = may_differ(one.match.name, peer.match.name)
        moved = peer.follows | {key: value for key, value in changes.items() if key not in free}
        defaults = changes_to(moved, {}, keys)
        moved = {key: value for key, value in moved.items() if value != defaults.get(key)}
        if all(changes_to(moved, reading, keys) for reading in peer.match.readings):
            yield peer


def _compare_senses(plain: Sequence[Settled], usual: Settings) -> None:
    def changes(member: Settled) -> Settings:
        keys = [key for key in relevant_keys(member.match.name) if key in _SENSE]
        return changes_to(usual, member.follows, keys)

    members = [s for s in plain if not (s.match.stated | _own_affair(s.match, ())) & _SENSE]
    peers = [member for member in members if not changes(member)]
    # A library whose comments name both orders of a matrix has both on purpose.
    docs = (name_of(one.match.candidate).doc for one in plain)
    if {"row", "column"} <= {word for doc in docs if "major" in doc for word in doc}:
        members = [member for member in members if "matrix_order" not in changes(member)]
    for member in members:
        own = changes(member)
        if own and (others := list(_contradicted(member, peers, own))):
            kept = {key: value for key, value in member.declared.items() if key not in own}
            member.declared = kept | part_of(usual, list(own))
            member.others = member.others or others


def _hold_to_its_name(one: Settled) -> None:
    """A function with xyzw in its name has to take that order."""
    named = {"wxyz", "xyzw"} & {*name_of(one.match.candidate).own}
    order = one.follows.get("quat_order", "wxyz")
    if (
        len(named) == 1
        and order not in named
        and not one.match.options
        and _has_an_order(one.match)
    ):
        one.declared = {k: v for k, v in one.declared.items() if k != "quat_order"}
        one.declared |= {"quat_order": "xyzw"} if "xyzw" in named else {}
        why = f"Its name says {min(named)} and its answers say {order}. It is held to its name."
        one.match = replace(one.match, by_name=why)


def settle(uses: Sequence[Sequence[Match]], usual: Settings, allowed: set[int]) -> list[Settled]:
    """`allowed` has the indices of the uses that may differ from the rest."""
    settled = [_settle(use, usual) for use in uses]
    open_ones = [s for i, s in enumerate(settled) if i not in allowed and not s.match.by_name]
    for one in open_ones:
        _hold_to_its_name(one)
    # Any further word in a name may state a convention, as in world_to_body.
    plain = [one for one in open_ones if one.match.naming >= Naming.LOOSE]
    _compare_orders(open_ones)
    _compare_senses(plain, usual)
    _compare_sequences(plain)
    return settled


def overrides(name: str, declared: Settings, usual: Settings) -> Settings:
    """What a binding of the operation `name` has to declare on top of the `usual` conventions."""
    return changes_to(usual, declared, settings_for(name))
