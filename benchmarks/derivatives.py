"""How well are derivatives judged, and how fast is a compiled subject?

    python benchmarks/derivatives.py faults [--seeds N] [--precision NAME]
    python benchmarks/derivatives.py sound [--seeds N] [--precision NAME] [--effort NAME] [NAME...]
    python benchmarks/derivatives.py compiled

Needs JAX. Set JAX_COMPILATION_CACHE_DIR to make a second run of the first two quicker.
"""

import argparse
import time
from contextlib import nullcontext
from unittest.mock import patch

import jax
import numpy as np
from jax.test_util import check_grads
from zoo.differentiable import adapter_of, branching, masked
from zoo.differentiable.faults import FAULTS, Fault
from zoo.scoring import catches, examiners, fails

import rotcheck
from rotcheck import reference_impl
from rotcheck.adapters.calling import compiled
from rotcheck.contract.operations import OPERATIONS, Kind
from rotcheck.suites.engine.effort import EFFORTS

SOUND = {"masked": masked, "branching": branching}
# As many as a thorough test of one's own would draw.
RANDOM_CASES = 100


def random_arguments(operation: str, rng: np.random.Generator, precision: str) -> list[np.ndarray]:
    """Uniform rotations, normal vectors and uniform fractions."""
    found = []
    for field in OPERATIONS[operation].inputs:
        q = rng.normal(size=(RANDOM_CASES, 4))
        q /= np.linalg.norm(q, axis=1, keepdims=True)
        if field.kind in (Kind.QUAT, Kind.MATRIX):
            found.append(q if field.kind is Kind.QUAT else reference_impl.quat_to_matrix(q))
        else:
            draw = rng.normal if field.shape else rng.uniform
            found.append(draw(size=(RANDOM_CASES, *field.shape)))
    return [array.astype(precision) for array in found]


def rival_alarms(function, operation: str, seeds: int, precision: str) -> int:
    """The seeds in which jax.test_util.check_grads, with its defaults, objects."""
    count, function = 0, jax.jit(function)
    with compiled.computing_in(precision):
        for seed in range(seeds):
            arguments = random_arguments(operation, np.random.default_rng(seed), precision)
            try:
                check_grads(function, tuple(map(jax.numpy.asarray, arguments)), order=1)
            except AssertionError:
                count += 1
    return count


def own_alarms(fault: Fault, seeds: int, precision: str) -> int:
    subject = adapter_of(masked, precision, {fault.operation: fault.function()})
    checks = [one for one in examiners(subject) if one.check.property.name == "derivative"]
    return sum(catches(checks, seed) for seed in range(seeds))


def score_faults(seeds: int, precision: str) -> None:
    print(f"seeds of {seeds} with an alarm: fault, rotcheck, check_grads, check_grads when sound")
    sound = {
        name: rival_alarms(getattr(masked, name), name, seeds, precision)
        for name in {fault.operation for fault in FAULTS}
    }
    for fault in FAULTS:
        own = own_alarms(fault, seeds, precision)
        rival = rival_alarms(fault.function(), fault.operation, seeds, precision)
        print(f"{fault.name:36}{own:4}{rival:4}{sound[fault.operation]:4}", flush=True)


def score_sound(name: str, seeds: int, precision: str, effort: str) -> None:
    every = examiners(adapter_of(SOUND[name], precision))
    checks = [one for one in every if one.check.property.name in ("accuracy", "derivative")]
    for seed in range(seeds):
        alarms = [one.id for one in checks if fails(one, seed, EFFORTS[effort])]
        print(f"{name} {precision}, seed {seed}: {len(checks)} checks, alarms {alarms}", flush=True)


def time_compiled() -> None:
    """Plain jitted functions without `autodiff`, with the padding and without, in one process."""
    seconds = {}
    for padded in (True, False):
        jax.clear_caches()
        adapter = rotcheck.Adapter("jitted")
        for name in ("normalize", "quat_to_matrix"):
            adapter.operation(name=name, batched=True)(jax.jit(getattr(masked, name)))
        whole = patch("rotcheck.adapters.calling.invoke.padding", lambda count: (slice(None),) * 2)
        start = time.process_time()
        with nullcontext() if padded else whole:
            results = rotcheck.check(adapter, jobs=1, seed=0)
        seconds[padded] = time.process_time() - start
        print(
            f"padded={padded}: {seconds[padded]:.1f} s of CPU, passed={results.passed}", flush=True
        )
    print(f"{seconds[False] / seconds[True]:.1f} times faster")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["faults", "sound", "compiled"])
    parser.add_argument("names", nargs="*", default=[*SOUND])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--precision", action="append")
    parser.add_argument("--effort", default="normal")
    given = parser.parse_intermixed_args()
    if given.what == "compiled":
        return time_compiled()
    for precision in given.precision or ["float64", "float32"]:
        if given.what == "faults":
            score_faults(given.seeds, precision)
        for name in given.names if given.what == "sound" else ():
            score_sound(name, given.seeds, precision, given.effort)


if __name__ == "__main__":
    main()
