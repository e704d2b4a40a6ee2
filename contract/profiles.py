"""How much error each kind of check tolerates."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias

from rotcheck.contract.errors import unknown
from rotcheck.contract.precision import EPSILON, Precision

Tier: TypeAlias = Literal["standard", "accumulated", "gimbal", "derivative"]

_ABSOLUTE: dict[Tier, float] = {"standard": 1e-6, "accumulated": 1e-5, "gimbal": 1e-4}
# The tolerance for derivatives. If values are right to δ, the slope can still be off by √δ.
_SLOPE = 1e-3


@dataclass(frozen=True)
class Profile:
    name: str
    # Whether pitch may be snapped to a pole inside the band that the formula document gives.
    allows_snap: bool
    # A further limit for each tier, in machine epsilons. For derivatives it is 256.
    epsilons: dict[Tier, float] | None = None

    def tolerance(self, tier: Tier, precision: Precision) -> float:
        absolute = _SLOPE if tier == "derivative" else _ABSOLUTE[tier]
        if self.epsilons is None:
            return absolute
        return min(absolute, self.epsilons.get(tier, 256) * EPSILON[precision])

    def tolerances(self, precision: Precision) -> dict[str, float]:
        return {tier: self.tolerance(tier, precision) for tier in _ABSOLUTE}


PROFILES = {
    "spec": Profile("spec", allows_snap=True),
    "strict": Profile("strict", False, {"standard": 16, "accumulated": 64, "gimbal": 64}),
}


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise unknown("profile", name, PROFILES)
    return PROFILES[name]


@dataclass(frozen=True)
class Override:
    """Your own tolerance for the checks whose ids match the glob `checks`, with its reason.

    >>> import rotcheck
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(name="identity")(lambda: [1, 1e-5, 0, 0])
    >>> loose = rotcheck.Override("identity/*", 1e-3, "Good enough for particles.")
    >>> rotcheck.check(adapter, effort="quick", tolerances=[loose]).passed
    True
    """

    checks: str
    tolerance: float
    reason: str


@dataclass(frozen=True)
class Limits:
    """A profile and the user's exceptions to it. The last matching override wins."""

    profile: Profile = PROFILES["spec"]
    overrides: tuple[Override, ...] = ()

    def override(self, check_id: str) -> Override | None:
        for override in reversed(self.overrides):
            if fnmatchcase(check_id, override.checks):
                return override
        return None

    def tolerance(self, check_id: str, tier: Tier, precision: Precision) -> float:
        override = self.override(check_id)
        return override.tolerance if override else self.profile.tolerance(tier, precision)
