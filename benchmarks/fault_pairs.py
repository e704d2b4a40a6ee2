"""Does the gate see a second fault beside a known one?

    python benchmarks/fault_pairs.py [--pairs N] [--seed N] [--effort NAME] [OPERATION...]

For two zoo faults in one operation, the first is recorded in a baseline and the second is added.
"""

import argparse
import inspect
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from zoo.faults import Fault, instances
from zoo.sound import adapter_of, function_name, plain

import rotcheck
from rotcheck.adapters.adapter import Adapter
from rotcheck.gate import baseline
from rotcheck.gate.gating import propose

Known = tuple[Fault, str]
# A baseline costs more than a check, so each serves this many pairs.
_PAIRS_PER_BASELINE = 4


def edited(*faults: Fault) -> str | None:
    """The function with these edits, or None if one spoils the place of the next."""
    source = inspect.getsource(getattr(plain, function_name(faults[0].operation)))
    for fault in faults:
        if source.count(fault.old) != 1:
            return None
        source = source.replace(fault.old, fault.new)
    return source


def with_both(first: Fault, second: Fault, precision: str) -> Adapter | None:
    source = edited(first, second)
    if source is None or source != edited(second, first):
        return None
    scope = dict(vars(plain))
    exec(source, scope)
    return adapter_of(plain, precision, {first.operation: scope[function_name(first.operation)]})


def shows(second: Fault, before: Adapter, after: Adapter, precision: str) -> bool:
    """Whether a witness of the second fault goes from pass to fail."""
    rows = second.rows(precision)
    return bool((second.failing(after, rows) & ~second.failing(before, rows)).any())


def pairs(operations: list[str], left_out: Counter[str]) -> dict[Known, list[Fault]]:
    """For each fault, the others that can be added to it and then show."""
    chosen = [item for item in instances() if item[0].operation in operations or not operations]
    found = defaultdict(list)
    for first, precision in chosen:
        before = first.subject(precision)
        for second, other in chosen:
            if second is first or (second.operation, other) != (first.operation, precision):
                continue
            if (after := with_both(first, second, precision)) is None:
                left_out["collide"] += 1
            elif shows(second, before, after, precision):
                found[first, precision].append(second)
            else:
                left_out["masked"] += 1
    return found


def trials(found: dict[Known, list[Fault]], seed: int, effort: str) -> Iterator[tuple[str, bool]]:
    """Each pair's name, and whether the gate stopped it, in an order that the seed fixes."""
    rng, batches = random.Random(seed), []
    for known, seconds in found.items():
        rng.shuffle(seconds)
        starts = range(0, len(seconds), _PAIRS_PER_BASELINE)
        batches += [(known, seconds[start : start + _PAIRS_PER_BASELINE]) for start in starts]
    rng.shuffle(batches)
    with tempfile.TemporaryDirectory() as folder:
        for index, ((first, precision), seconds) in enumerate(batches):
            path = Path(folder, f"{index}.json")
            options = {"only": f"{first.operation}/*", "effort": effort}
            proposal = propose(path, [first.subject(precision)], options, lambda *_: None)
            baseline.save(proposal.baseline, path)
            for second in seconds:
                results = rotcheck.check(with_both(first, second, precision), baseline=path)
                name = f"{first.operation}, {precision}: {first.name}, then {second.name}"
                if results.passed and rotcheck.check(second.subject(precision), **options).passed:
                    name += " (which a check misses alone too)"
                yield name, not results.passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("operations", nargs="*")
    parser.add_argument("--pairs", type=int, help="a sample of this size, in place of all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", default="normal")
    options = parser.parse_args()
    left_out: Counter[str] = Counter()
    found = pairs(options.operations, left_out)
    print(
        f"{sum(map(len, found.values()))} ordered pairs count; in {left_out['collide']} more the "
        f"edits collide, and in {left_out['masked']} the first fault masks the second",
        flush=True,
    )
    outcomes: Counter[bool] = Counter()
    for name, stopped in islice(trials(found, options.seed, options.effort), options.pairs):
        outcomes[stopped] += 1
        print(f"  {'stopped' if stopped else 'MISSED '} {name}", flush=True)
    print(f"the gate stopped {outcomes[True]} of {outcomes.total()}")


if __name__ == "__main__":
    main()
