"""Denoises files on a Dask cluster whose workers share a file system with the client.

Tasks pass their data through a scratch folder, so only paths, counts and the reports go through the scheduler.
"""

from __future__ import annotations

import dataclasses
import functools
import os
import socket
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from . import _files, _native, _reports, _solver, _types
from ._types import Options

try:
    import distributed
except ImportError as error:
    raise ImportError("planish.dask needs Dask: install planish with its extra, planish[dask]") from error

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["denoise_files"]

# A stage's name, its number of tasks, and the progress before and after it.
_Stage = tuple[str, int, float, float]
# Dask pauses a worker at 80% of its limit, and the interpreter takes some of that.
_TASKS_SHARE = 0.6
# For a worker with no limit: enough for the largest tasks, and for a GPU.
_PLENTY = 2 << 30


def denoise_files(
    inputs: _types.Path | Iterable[_types.Path],
    output_folder: _types.Path,
    *,
    client: distributed.Client | None = None,
    join: bool = True,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    copy_textures: bool = False,
    total_memory: int | str | None = None,
    scratch: _types.Path | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> list[dict[str, Any]]:
    """As `planish.denoise_files`, but on the workers of `client`, or else of the current one.

    Every path must mean the same file on all workers. A task takes one thread and up to 400 MB, or less if a worker has
    less for each of its threads. With `total_memory` it takes what it would in a local run, whose result this equals.
    """
    cluster = client or distributed.get_client()
    pairs = _files.into_folder(inputs, output_folder)
    request = _files.request(
        [(os.path.abspath(a), os.path.abspath(b)) for a, b in pairs], options, copy_textures, total_memory, scratch
    )
    if request.mask is not None and os.path.isfile(request.mask):
        request = dataclasses.replace(request, mask=os.path.abspath(request.mask))
    task_memory, threads = _resources(cluster)
    batch = _native.Batch(dataclasses.replace(request, task_memory=task_memory))
    settings = _Settings(
        _solver.keywords(strength, options), backend, None if adapter is None else str(adapter), threads
    )

    surfaces, reports = request.surfaces(join), []
    # Surfaces that are not joined run side by side, but each has scratch data and two open files until it is done.
    at_once = min(max(sum(cluster.nthreads().values()), 2), 200)
    for first in range(0, len(surfaces), at_once):
        with ExitStack() as stack:
            runs = [_Run(cluster, batch, surface, settings, stack) for surface in surfaces[first : first + at_once]]
            while not all(run.reports[0] for run in runs):
                waiting = {future: run for run in runs for future in run.futures}
                for future in distributed.as_completed(waiting):
                    waiting[future].take(future)
                    if progress is not None:
                        progress((first + sum(run.fraction for run in runs)) / len(surfaces))
            for run in runs:
                reports += _reports(run.reports)
    return reports


def _resources(client: distributed.Client) -> tuple[int | None, int]:
    """The memory for a task on the tightest worker, and the most threads on one machine. There may be no worker yet."""
    workers = client.run(_describe_worker).values()
    threads: Counter[str] = Counter()
    for host, count, _ in workers:
        threads[host] += count
    shares = [int(_TASKS_SHARE * limit / count) if limit else _PLENTY for _, count, limit in workers]
    return min(shares, default=None), max(threads.values(), default=1)


def _describe_worker(dask_worker: distributed.Worker) -> tuple[str, int, int | None]:
    return socket.gethostname(), dask_worker.state.nthreads, dask_worker.memory_manager.memory_limit


@dataclasses.dataclass(frozen=True)
class _Settings:
    keywords: dict[str, Any]
    backend: str
    adapter: str | None
    threads: int


@dataclasses.dataclass(frozen=True)
class _Closed:
    """The next stage and what to say before it, or after the last the reports."""

    stage: _Stage | None
    warnings: list[str]
    reports: tuple[str, list[str]] | None


class _Run:
    """One surface on its way through the stages: a stage's tasks, then the one that closes it, and so on."""

    def __init__(
        self, client: distributed.Client, batch: _native.Batch, surface: range, settings: _Settings, stack: ExitStack
    ) -> None:
        lease = _native.Lease(batch, surface.start, surface.stop, settings.keywords, settings.backend, settings.adapter)
        stack.callback(lease.release)
        self._client, self._settings, self._folder, self._closed = client, settings, os.fspath(lease.folder), 0
        self.futures: set[distributed.Future[Any]] = set()
        self.fraction = 0.0
        self.reports: tuple[str, list[str]] = ("", [])
        stack.callback(lambda: client.cancel(list(self.futures)))
        self._begin(("cutting", len(surface), 0.0, 0.0))

    def take(self, future: distributed.Future[Any]) -> None:
        """Raises what the task raised."""
        outcome = future.result()
        self.futures.remove(future)
        # Dask would run a finished task again if the worker that holds its result died.
        future.release()
        if isinstance(outcome, _Closed):
            self._closed += 1
            _solver.warn(outcome.warnings)
            if outcome.stage:
                self._begin(outcome.stage)
            elif outcome.reports:
                self.fraction, self.reports = 1.0, outcome.reports
        else:
            self.fraction = min(self.fraction + self._step, self._end)
            self._close_if_done()

    def _begin(self, stage: _Stage) -> None:
        name, tasks, start, self._end = stage
        self.fraction, self._step = max(self.fraction, start), (self._end - start) / max(tasks, 1)
        arguments: dict[str, Any] = {"folder": self._folder, "closed": self._closed, "settings": self._settings}
        self.futures = set(
            self._client.map(_run_task, range(tasks), key=f"planish-{name.replace(' ', '-')}", pure=False, **arguments)
        )
        self._close_if_done()

    def _close_if_done(self) -> None:
        if not self.futures:
            self.futures = {self._client.submit(_close_stage, self._folder, self._closed, self._settings, pure=False)}


@functools.lru_cache(maxsize=2)
def _job(folder: str, closed: int) -> _native.Job:
    """A worker reads a stage's state once for all its tasks."""
    return _native.Job(folder, closed)


def _run_task(task: int, folder: str, closed: int, settings: _Settings) -> None:
    device = _solver.device(settings.backend, settings.adapter)
    _job(folder, closed).run_task(task, device, settings.threads, settings.keywords)


def _close_stage(folder: str, closed: int, settings: _Settings) -> _Closed:
    job = _native.Job.close(folder, closed, settings.keywords)
    return _Closed(job.stage(), job.warnings(), job.reports())
