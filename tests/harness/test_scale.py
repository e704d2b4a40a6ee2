"""The same results whichever way the work is split or moved."""

import os
import threading

import forked
import psutil
import pytest
from msgspec.structs import replace
from subjects import BROKEN, adapter_of, by_id, write_adapter

import rotcheck
from rotcheck import RotcheckError
from rotcheck import reference_impl as ref

pytestmark = pytest.mark.slow

ONLY = ["quat_to_euler/*/general", "quat_to_euler/*/*pole-90", "slerp/accuracy/*"]


def run(**options):
    return forked.check("spec-as-published", **{"only": ONLY, "effort": "quick", **options})


@pytest.fixture(scope="module")
def whole():
    return run(jobs=1)


@pytest.fixture(scope="module")
def shards():
    return [run(jobs=1, shard=(index, 3)) for index in (1, 2, 3)]


def test_results_do_not_depend_on_the_number_of_workers(whole):
    assert not whole.passed
    assert run(jobs=3).subjects[0].checks == whole.subjects[0].checks


def test_the_seed_changes_the_inputs(whole):
    check = "slerp/accuracy/general"
    other = run(jobs=1, seed=1, only=check)
    assert (other.seed, by_id(other)[check].worst != by_id(whole)[check].worst) == (1, True)


def test_shards_merge_into_the_whole(whole, shards, tmp_path):
    merged = rotcheck.merge(shards[::-1])
    assert merged.subjects[0].checks == whole.subjects[0].checks
    assert merged.subjects[0].invalid_input == whole.subjects[0].invalid_input
    for index, results in enumerate(shards):
        rotcheck.save_results(results, tmp_path / f"{index}.json")
    assert forked.cli("merge", "0.json", "1.json", "2.json", cwd=tmp_path).returncode == 1


def test_merging_restores_the_order_of_further_bindings():
    adapter = adapter_of("norm", "conjugate")
    adapter.operation(name="norm", function="fast", batched=True)(ref.norm)
    options = {"only": ["norm/*", "conjugate/*"], "effort": "quick"}
    parts = [rotcheck.check(adapter, shard=(index, 2), **options) for index in (1, 2)]
    assert list(by_id(rotcheck.merge(parts))) == list(by_id(rotcheck.check(adapter, **options)))


def test_shards_that_do_not_make_a_whole_are_refused(whole, shards):
    for parts, message in [
        (shards[:2], "shard 3/3 is missing"),
        ([*shards, shards[1]], "shard 2/3 is repeated"),
        ([whole], "with --shard"),
        # As when an earlier release has dealt the checks out in another way.
        ([*shards[:2], replace(shards[0], shard=(3, 3))], "two shards hold"),
        ([*shards[:2], replace(shards[2], seed=5)], "differ in their seeds"),
    ]:
        with pytest.raises(RotcheckError, match=message):
            rotcheck.merge(parts)


def test_shards_must_agree_on_the_grade_unless_merge_names_one(shards):
    mixed = [*shards[:2], replace(shards[2], fail_on="wrong")]
    with pytest.raises(RotcheckError, match="differ in their --fail-on"):
        rotcheck.merge(mixed)
    assert rotcheck.merge(mixed, fail_on="inaccurate").fail_on == "inaccurate"
    assert rotcheck.merge([replace(one, fail_on="wrong") for one in shards]).fail_on == "wrong"


def test_a_dask_cluster_gives_the_same_results_though_a_worker_is_killed(tmp_path, unavailable):
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        unavailable("Dask is not installed")
    path = write_adapter(tmp_path / "mine.py", BROKEN)
    options = {"effort": "quick", "cases": 20_000, "only": "*/accuracy/*", "locate": False}
    expected = forked.check(path, jobs=1, **options)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(client.run(os.getpid).values())))
        killed = threading.Event()

        def kill_on_the_way(text, done, total):
            if 2 <= done < total and not killed.is_set():
                victim.kill()
                killed.set()

        found = rotcheck.check(
            path, dask=cluster.scheduler_address, progress=kill_on_the_way, **options
        )
    assert killed.is_set()

    def essence(results):
        return [(c.id, c.status, c.swept, c.share, c.diagnosis) for c in results.subjects[0].checks]

    assert essence(found) == essence(expected)
