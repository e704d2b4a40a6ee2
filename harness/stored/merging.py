"""Joins the results of shards into those of the whole run."""

from collections import Counter
from collections.abc import Sequence

import msgspec

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import IN_FORMS, OPERATIONS, operation_of
from rotcheck.gate.changes import regraded
from rotcheck.settings.options import grade_named
from rotcheck.suites.checks.catalog import catalog, checks_of, unqualified
from rotcheck.suites.outcome.coverage import combined
from rotcheck.suites.outcome.results import Disagreement, Gate, Grade, Results, SubjectResult


def _run_of(results: Results) -> dict[str, object]:
    return {
        "versions of rotcheck": results.rotcheck,
        "profiles": results.profile,
        "efforts": (results.effort, results.cases),
        "seeds": results.seed,
        "--only globs": results.only,
        "--fail-on grades": results.fail_on,
        "numbers of shards": results.shard and results.shard[1],
        "subjects": [(s.label, s.version, s.precision) for s in results.subjects],
        "baselines": [s.gate is None for s in results.subjects],
    }


def _require_all_shards(shards: Sequence[Results]) -> None:
    if not shards or any(results.shard is None for results in shards):
        raise RotcheckError("only results of runs with --shard can be merged")
    first = _run_of(shards[0])
    for results in shards[1:]:
        for what, value in _run_of(results).items():
            if value != first[what]:
                raise RotcheckError(f"the shards differ in their {what}: {first[what]} and {value}")
    count = max(results.shard[1] for results in shards if results.shard)
    seen = Counter(results.shard[0] for results in shards if results.shard)
    if repeated := [index for index, times in seen.items() if times > 1]:
        raise RotcheckError(f"shard {repeated[0]}/{count} is repeated")
    if len(seen) < count:
        missing = [f"{i}/{count}" for i in range(1, min(count, len(seen) + 5) + 1) if i not in seen]
        raise RotcheckError(f"shard {', '.join(missing)} is missing")


def _merge_subject(parts: Sequence[SubjectResult], fail_on: Grade) -> SubjectResult:
    # Sort as an unsharded run does. All bindings of a check are in one shard, already in order.
    checks = [check for part in parts for check in part.checks]
    if twice := [key for key, count in Counter(check.id for check in checks).items() if count > 1]:
        raise RotcheckError(
            f"two shards hold {twice[0]}; run all shards with the same release of rotcheck"
        )
    held = {check.operation for check in checks}
    in_forms = (key for name in IN_FORMS if name in held for key in checks_of(name, "float64"))
    listed = {check_id: index for index, check_id in enumerate([*catalog(), *in_forms])}
    checks.sort(key=lambda check: listed.get(unqualified(check.id), len(listed)))
    order = {name: index for index, name in enumerate([*OPERATIONS, *IN_FORMS])}
    invalid = [item for part in parts for item in part.invalid_input]
    timings = [item for part in parts for item in part.timings]
    whole = msgspec.structs.replace(
        parts[0],
        checks=checks,
        fail_on=fail_on,
        coverage=combined(reach for part in parts for reach in part.coverage),
        unlocated=max(part.unlocated for part in parts),
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
        invalid_input=sorted(invalid, key=lambda item: order.get(item.operation, 0)),
        timings=sorted(timings, key=lambda item: order.get(item.operation, 0)),
    )
    if whole.gate:
        found = {c.check: c for part in parts if part.gate for c in part.gate.changes}
        ordered = [found.pop(check.id) for check in checks if check.id in found]
        changes = list(regraded([*ordered, *found.values()], checks, fail_on))
        whole.gate = Gate(baseline=whole.gate.baseline, changes=changes)
    return whole


def merge(shards: Sequence[Results], fail_on: str | None = None) -> Results:
    """Join the results of the shards of one run into the results of the whole run.

    `fail_on` replaces the grade that the shards ran with. Raises RotcheckError unless every shard
    of the run is given exactly once.

    >>> import rotcheck
    >>> from rotcheck import reference_impl as ref
    >>> adapter = rotcheck.Adapter("mine")
    >>> _ = adapter.operation(ref.identity)
    >>> shards = [rotcheck.check(adapter, only="identity/*", shard=(i, 2)) for i in (1, 2)]
    >>> rotcheck.merge(shards).passed
    True
    """
    if fail_on is not None:
        shards = [msgspec.structs.replace(part, fail_on=grade_named(fail_on)) for part in shards]
    _require_all_shards(shards)
    shards = sorted(shards, key=lambda results: results.shard or (0, 0))
    widest: dict[tuple[str, ...], Disagreement] = {}
    for item in (item for results in shards for item in results.disagreements):
        key = (*item.subjects, operation_of(item.operation).family)
        widest[key] = max(widest.get(key, item), item, key=lambda one: one.distance)
    by_subject = zip(*(results.subjects for results in shards), strict=True)
    return msgspec.structs.replace(
        shards[0],
        shard=None,
        complete=all(results.complete for results in shards),
        subjects=[_merge_subject(parts, shards[0].fail_on) for parts in by_subject],
        disagreements=list(widest.values()),
    )
