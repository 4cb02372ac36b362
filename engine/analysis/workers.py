"""Other processes that tally chunks: on this machine, or in a dask.distributed cluster."""

import re
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from engine.analysis.choices import MOST_WORKERS
from engine.analysis.chunks import Sampler, SamplingJob, Tally
from engine.analysis.monitor import Monitor
from engine.analysis.quantities import Array
from engine.compiler.compile import Compilation
from engine.formats.flowpack.reading import PackedResources
from engine.frozen import frozen
from engine.model.references import references
from engine.model.resources import Source
from engine.problems import MatterflowError, error
from engine.process import Process

PATIENCE = 0.1  # seconds between two looks at whether to stop
CONNECT_SECONDS = 10

_ADDRESS = re.compile(r"((tcp|tls|ws|wss)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{1,5}")
_worker = threading.local()  # a cluster's worker may run several chunks at once


@frozen
class WorkerPool:
    """Workers to which chunks can be sent.

    Attributes:
        submit: Has a worker call a function with some arguments, and returns a future.
        size: The number of workers, which in a cluster may change during a run.
        caller_helps: Whether the caller tallies chunks too. On one machine it does, as it needs no start-up.
    """

    submit: Callable[..., Any]
    size: Callable[[], int]
    caller_helps: bool = False

    def prepare(self, job: SamplingJob) -> list[Any]:
        """Lets the workers start and plan while the caller runs the first chunk."""
        return [self.submit(_prepare, job) for _ in range(self.size())]

    def tallies(
        self,
        job: SamplingJob,
        sampler: Sampler,
        starts: range,
        window_ends: Callable[[], Array | None],
        margin: float,
        monitor: Monitor,
    ) -> Iterator[Tally]:
        """In the order of `starts`. Few are under way at a time, so later ones get narrower windows."""
        waiting: deque[Any] = deque()
        unsent = deque(starts)
        while unsent or waiting:
            workers = self.size()
            # Finished tallies wait for earlier ones, so their number must be limited too.
            room = 4 * workers + 8 - len(waiting)
            # Each worker has its next chunk at hand, except near the end, where the last are shared out.
            chunks_each = 2 if len(unsent) > workers else 1
            running = sum(not future.done() for future in waiting)
            wanted = chunks_each * workers - running
            for _ in range(min(wanted, room, len(unsent))):
                waiting.append(self.submit(_tally, job, unsent.popleft(), window_ends(), margin))
            if self.caller_helps and unsent and room > 0 and not waiting[0].done():
                tally = sampler.tally(unsent.popleft(), window_ends(), margin, lambda _: monitor.check())
                finished = Future[Tally]()
                finished.set_result(tally)
                waiting.append(finished)
            else:
                yield _result(waiting.popleft(), monitor)


def portable(job: SamplingJob) -> SamplingJob:
    """With the files that it uses inside it: a worker may be on a machine that lacks them."""
    return replace(job, process=Process(_with_files(job.process.compiled), job.process.operators))


def _with_files(compiled: Compilation) -> Source:
    source = compiled.source
    templates = {name: _with_files(inner) for name, inner in compiled.templates_by_name.items()}
    named = references(source.diagram, compiled.operators)
    methods = {name: source.resources.method(name) for kind, name in named if kind == "method"}
    backgrounds = {name: source.resources.background(name) for kind, name in named if kind == "background"}
    resources = PackedResources(dict(compiled.samples), templates, methods, backgrounds)
    return replace(source, resources=resources, derivatives=compiled.derivatives)


@contextmanager
def open_pool(workers: int, scheduler: str | None, chunks: int) -> Iterator[WorkerPool | None]:
    """None where the caller is best left to do the work itself."""
    if not isinstance(workers, int) or not 1 <= workers <= MOST_WORKERS:
        raise MatterflowError(error("workers", f"Give a whole number of workers from 1 to {MOST_WORKERS}."))
    useful_workers = min(workers, chunks - 1)  # the first chunk runs alone, to place the percentile windows
    if scheduler is not None:
        with _cluster(scheduler) as pool:
            yield pool
    elif useful_workers > 1:
        with _processes(useful_workers - 1) as pool:  # the caller is one of them
            yield pool
    else:
        yield None


@contextmanager
def _processes(workers: int) -> Iterator[WorkerPool]:
    from loky import BrokenProcessPool, ProcessPoolExecutor

    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
    # Ctrl+C reaches every process of the terminal; only the caller should act on it.
    ignore = (signal.SIGINT, signal.SIG_IGN)
    executor = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=ignore, env=threads)
    try:
        with _deaf_to_ctrl_c():
            executor.submit(int)  # starts them all
        yield WorkerPool(executor.submit, lambda: workers, caller_helps=True)
    except BrokenProcessPool:
        message = "A worker process was stopped, perhaps for lack of memory. Try fewer workers."
        raise MatterflowError(error("workers", message)) from None
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started meanwhile inherits that, and so prints no traceback if Ctrl+C meets its imports."""
    is_main = threading.current_thread() is threading.main_thread()
    usual_handler = None
    if is_main and signal.getsignal(signal.SIGINT):
        usual_handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        if usual_handler:
            signal.signal(signal.SIGINT, usual_handler)


@contextmanager
def _cluster(address: str) -> Iterator[WorkerPool]:
    try:
        import distributed
    except ImportError:
        message = "A cluster needs dask.distributed. Install it with: pip install 'matterflow[cluster]'"
        raise MatterflowError(error("scheduler", message)) from None
    if not _ADDRESS.fullmatch(address):  # a client that fails half-way takes 20 seconds to give up
        raise MatterflowError(error("scheduler", f"'{address}' is not an address such as tcp://HOST:8786."))
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as fault:
        raise MatterflowError(error("scheduler", f"No scheduler answers at '{address}': {fault}")) from None
    try:
        client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
        # The scheduler gives a lost worker's chunks to another.
        yield WorkerPool(partial(client.submit, pure=False), lambda: max(1, sum(client.nthreads().values())))
    except (distributed.KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as fault:
        message = (
            f"The cluster at '{address}' could not finish the run. It needs workers that have this "
            f"version of Matterflow. It said: {fault}"
        )
        raise MatterflowError(error("scheduler", message)) from None
    finally:
        client.close()


def _result(future: Any, monitor: Monitor) -> Tally:
    # A cluster's timeout covers the transfer too, so a slow one would start over for ever.
    while not future.done():
        try:
            future.exception(timeout=PATIENCE)
        except TimeoutError:
            monitor.check()
    tally: Tally = future.result()
    return tally


def _prepare(job: SamplingJob) -> None:
    if not hasattr(_worker, "sampler") or _worker.sampler.job.token != job.token:
        _worker.sampler = Sampler(job)


def _tally(job: SamplingJob, start: int, window_ends: Array | None, margin: float) -> Tally:
    _prepare(job)
    sampler: Sampler = _worker.sampler
    return sampler.tally(start, window_ends, margin, lambda done: None)
