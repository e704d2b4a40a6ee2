"""Plain descriptions of the input regions, whose short names appear in check ids."""

from collections.abc import Iterable

from rotcheck.contract.manners import ALIASED, ARRAYS, INTEGERS, LISTS
from rotcheck.contract.operations import Kind, operation_of
from rotcheck.suites.outcome.results import CheckResult

# A one-line summary leaves out the part in brackets.
REGIONS = {
    "general": "ordinary inputs",
    "anywhere": "inputs of any kind",
    "whole-numbers": "whole numbers",
    "output-is-first": "the first input used as the output",
    "output-is-second": "the second input used as the output",
    "non-unit": "inputs that are not unit length",
    "small-angle": "angles near 0°",
    "half-turn": "angles near 180°",
    "full-turn": "angles near 360°",
    "zero-trace": "angles near 120° (where the matrix's trace is 0)",
    "large-angle": "angles beyond their usual range",
    "long-way": "rotations of more than 180°",
    "shadow": "rotations of more than 180°",
    "negative-w": "quaternions with a negative w",
    "pole+90": "gimbal lock (at +90°)",
    "pole-90": "gimbal lock (at -90°)",
    "pole-0": "gimbal lock (at 0°)",
    "pole-180": "gimbal lock (at 180°)",
    "near-pole+90": "rotations near gimbal lock (at +90°)",
    "near-pole-90": "rotations near gimbal lock (at -90°)",
    "near-pole-0": "rotations near gimbal lock (at 0°)",
    "near-pole-180": "rotations near gimbal lock (at 180°)",
    "equal": "two equal rotations",
    "nearly-equal": "two nearly equal rotations",
    "opposite": "the pair q and -q",
    "nearly-opposite": "pairs close to q and -q",
    "negative-dot": "two quaternions whose dot product is negative",
    "orthogonal": "two rotations about 180° apart",
    "basis": "the quaternions ±1, ±i, ±j and ±k",
    "negative-dt": "a negative time step",
    "mixed-signs": "quaternions of mixed signs",
    "parallel": "parallel or nearly parallel vectors",
    "multiples": "whole-number vectors along one line",
    "tiny-vector": "very short vectors",
    "huge-vector": "very long vectors",
    "along-up": "a view direction along the up vector",
    "nearly-along-up": "a view direction close to the up vector's line",
    "uneven": "non-uniform scales",
    "tiny-scale": "very small scales",
    "huge-scale": "very large scales",
    "mirrored": "negative scales",
    "zero-translation": "a translation of zero",
    "small-translation": "small translations",
    "large-translation": "large translations",
    "small-swing": "a swing near 0°",
    "small-twist": "a twist near 0°",
    "swing-180": "a swing near 180°",
    "twist-180": "a twist near 180°",
}
# The same names for two directions, where they mean something else than for two quaternions.
_DIRECTIONS = {"opposite": "opposite vectors", "nearly-opposite": "nearly opposite vectors"}
# These checks pass ordinary numbers in an unusual way, so the way is what matters.
_PASSED_AS = {
    **{manner: f"{manner} arrays" for manner in ARRAYS},
    "zero-dim": "zero-dimensional arrays",
    LISTS: "lists in place of arrays",
    INTEGERS: "integer arrays",
    ALIASED: "an output argument that is also an input",
}
# These checks alter the inputs of a region before they use them.
_ALTERED = {
    "computed": "with the rounding errors of earlier arithmetic",
    "any-length": "(not unit length)",
}


def region_text(binding: str, region: str) -> str:
    """For example "angles near 180°". A region that is unknown here keeps its name."""
    operation, text = operation_of(binding), REGIONS.get(region, region)
    # Conversions from Euler angles, and the angle between two directions, have no separate region
    # for the inputs near their singularity.
    if region.startswith("pole") and any(field.kind is Kind.EULER for field in operation.inputs):
        return f"angles at or near {text}"
    if region in _DIRECTIONS and {field.role for field in operation.inputs} == {"direction"}:
        is_angle = all(field.kind is Kind.ANGLE for field in operation.outputs)
        return "opposite or nearly opposite vectors" if is_angle else _DIRECTIONS[region]
    return text


def input_kinds(checks: Iterable[CheckResult], briefly: bool = False) -> list[str]:
    """The kinds of input that `checks` use, with both gimbal locks in one entry."""
    details: dict[str, dict[str, None]] = {}
    alterations: dict[str, set[str]] = {}
    # If ordinary inputs fail, that matters most.
    for check in sorted(checks, key=lambda check: check.region != "general"):
        text = _PASSED_AS.get(check.property_name) or region_text(check.binding, check.region)
        kind, _, detail = text.partition(" (")
        details.setdefault(kind, {})[detail.removesuffix(")")] = None
        alterations.setdefault(kind, set()).add(_ALTERED.get(check.property_name, ""))
    kinds = []
    for kind, own in details.items():
        detail = "" if briefly else " or ".join(sorted(filter(None, own)))
        # An alteration is mentioned only if the unaltered inputs are not among the checks.
        altered = "" if "" in alterations[kind] else " or ".join(sorted(alterations[kind]))
        kinds.append(" ".join(filter(None, [kind, detail and f"({detail})", altered])))
    return kinds
