"""The places where tasks can run: here, in local worker processes, or on a Dask cluster."""

import gc
import multiprocessing
import operator
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import psutil

from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.installing import own_advice
from rotcheck.running import cluster
from rotcheck.running.tasks import prepare_worker
from rotcheck.settings.options import Options

Result = TypeVar("Result")
# Arrays here are far too small for threads, which only slow the start and crowd the workers.
_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_FAREWELL_SECONDS = 2.0
_KILLED = "a worker process was killed, perhaps for lack of memory"


class Pool:
    """Runs tasks in the order given and hands each result to its callback, on this thread.

    Without an executor the tasks run on this thread too. With one, each is passed to `through`.
    """

    def __init__(
        self,
        executor: Executor | None = None,
        width: int = 1,
        through: Callable[..., Any] = operator.call,
    ) -> None:
        self.width = width
        self.runs_here = executor is None
        self._executor, self._through = executor, through
        self._waiting: deque[Iterator[tuple[Callable[..., Any], ...]]] = deque()
        self._finished: SimpleQueue[tuple[Future[Any], Callable[..., Any]]] = SimpleQueue()
        self._running = 0

    def feed(self, tasks: Iterator[tuple[Callable[..., Any], ...]], first: bool = False) -> None:
        """Queue (task, callback) pairs. Taken one by one, a long plan costs no memory."""
        (self._waiting.appendleft if first else self._waiting.append)(tasks)

    def add(self, task: Callable[[], Result], then: Callable[[Result], None]) -> None:
        """Queue one task ahead of the rest."""
        self.feed(iter([(task, then)]), first=True)

    def first(self, task: Callable[[], Result], copies: int) -> Result:
        """The result of `task`, waiting for only the first of several copies."""
        if self._executor is None:
            return task()
        futures = [self._executor.submit(self._through, task) for _ in range(copies)]
        while not (done := wait(futures, 0.2, FIRST_COMPLETED).done):
            pass
        result: Result = done.pop().result()
        return result

    def drain(self) -> None:
        while self._waiting or self._running:
            if self._waiting and self._running < 3 * self.width:
                self._start_next()
                continue
            try:
                # On Windows a wait without a limit cannot be interrupted.
                future, then = self._finished.get(timeout=0.2)
            except Empty:
                continue
            self._running -= 1
            then(future.result())

    def _start_next(self) -> None:
        pair = next(self._waiting[0], None)
        if pair is None:
            self._waiting.popleft()
            return
        task, then = pair
        if self._executor is None:
            then(task())
            return
        self._running += 1
        future = self._executor.submit(self._through, task)
        future.add_done_callback(lambda done: self._finished.put((done, then)))


def _can_fork() -> bool:
    """A forked worker has everything loaded already, but only a lone thread can fork safely."""
    threads: int = psutil.Process().num_threads()
    return sys.platform == "linux" and threads == 1


@contextmanager
def _forked_pool(workers: int) -> Iterator[Pool]:
    before = set(multiprocessing.active_children())
    for stream in (sys.stdout, sys.stderr):
        # Or each worker would write what is still buffered once more.
        stream.flush()
    # What was loaded stays shared, and no collection walks over it again.
    gc.freeze()
    context = multiprocessing.get_context("fork")
    executor = ProcessPoolExecutor(workers, context, prepare_worker, (os.getpid(),))
    try:
        yield Pool(executor, workers)
    except BrokenExecutor as error:
        raise RotcheckError(_KILLED) from error
    except BaseException:
        for worker in set(multiprocessing.active_children()) - before:
            worker.kill()
        raise
    finally:
        executor.shutdown(cancel_futures=True)
        gc.unfreeze()


@contextmanager
def _spawned_pool(workers: int) -> Iterator[Pool]:
    import loky

    env = {name: "1" for name in _THREAD_LIMITS if name not in os.environ}
    executor = loky.ProcessPoolExecutor(
        workers, initializer=prepare_worker, initargs=(os.getpid(),), env=env
    )
    finished = False
    try:
        yield Pool(executor, workers)
        finished = True
    except BrokenExecutor as error:
        raise RotcheckError(_KILLED) from error
    finally:
        executor.shutdown(wait=True, kill_workers=not finished)


@contextmanager
def _dask_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise RotcheckError(f"--dask needs Dask; {own_advice('dask[distributed]')}") from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RotcheckError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        width = max(sum(client.nthreads().values()), 2)
        try:
            yield Pool(
                client.get_executor(pure=False),
                width,
                partial(cluster.serve, client.id, os.getcwd()),
            )
        except KilledWorker as error:
            raise RotcheckError(f"the Dask cluster gave up on a task: {error}") from error
        finally:
            # Only to be prompt, so not worth a long wait: workers also see the client leave.
            farewell = threading.Thread(target=_dismiss, args=(client,), daemon=True)
            farewell.start()
            farewell.join(_FAREWELL_SECONDS)


def _dismiss(client: Any) -> None:
    with suppress(Exception):
        client.run(cluster.dismiss, client.id, on_error="ignore")


def _pool_for(options: Options, most: int | None) -> AbstractContextManager[Pool]:
    if options.dask:
        return _dask_pool(options.dask)
    # Counting the cores takes an import, which a run of one unit is spared.
    workers = 1 if most == 1 else min(options.workers, most or options.workers)
    if _can_fork():
        return _forked_pool(workers)
    # A lone worker that must load everything anew would only add to the wait.
    return _spawned_pool(workers) if workers > 1 else nullcontext(Pool())


@contextmanager
def open_pool(options: Options, in_process: bool, most: int | None = None) -> Iterator[Pool]:
    """Of local workers, at `most` so many: each starts a subject of its own."""
    with nullcontext(Pool()) if in_process else _pool_for(options, most) as pool:
        yield pool
