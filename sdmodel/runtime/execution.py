"""Hand members to the machine code, on as many threads as asked for."""

import ctypes
import os
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from sdmodel import memory
from sdmodel.compiler.job import Job
from sdmodel.compiler.kernel import Kernel
from sdmodel.errors import InputError
from sdmodel.model.changes.overrides import Draws
from sdmodel.model.dimensions import Floats
from sdmodel.runtime import inputs
from sdmodel.runtime.request import Request
from sdmodel.runtime.waiting import result_of

if TYPE_CHECKING:
    from distributed import Client

# A number of threads (None for one per core), or a Dask client.
Workers: TypeAlias = "int | Client | None"
Progress = Callable[[int], object]  # told how many more members are done

_ALIGNMENT = 128  # bytes: the widest vector
# Slot-steps in one call: some tens of milliseconds, so that Python's share is small.
_WORK_PER_CALL = 20_000_000


def worker_count(workers: Workers) -> int:
    if workers is None:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers must be a whole number of at least 1, not {workers!r}.")
    return workers


def require_memory(request: Request, members: int, scratch: int = 0) -> None:
    values = len(request.saved_steps) * request.result_cells * members
    way_out = "Name fewer outputs, or save fewer times (save_every or times)."
    if members > 1:
        way_out += " For means and quantiles of any number of members, use summarise."
    memory.require(8 * values + scratch, "The results", way_out)


def aligned(count: int) -> Floats:
    spare = np.empty(count + _ALIGNMENT // 8)
    skip = -spare.ctypes.data % _ALIGNMENT // 8
    return spare[skip : skip + count]


class Execution:
    """One batch of members, with the memory that the machine code reads and writes."""

    def __init__(self, kernel: Kernel, request: Request, draws: Draws, workers: int = 1) -> None:
        self.kernel, self.members = kernel, len(draws)
        self._stride = stride = -(-len(draws) // kernel.lanes) * kernel.lanes
        self._threads = min(workers, stride // kernel.lanes)
        self._steps = int(request.saved_steps[-1]) + 1
        horizon = request.clock.steps + 2
        slots = kernel.layout.size + kernel.layout.queue_rows * horizon
        require_memory(request, len(draws), 8 * slots * (kernel.lanes * self._threads + 1))
        shape = (len(request.saved_steps), len(kernel.result_slots), stride)
        self._results = aligned(shape[0] * shape[1] * stride).reshape(shape)
        self._faults = np.zeros(stride, dtype=np.int64)
        self._cancelled = np.zeros(1, dtype=np.int64)

        draw_slots, rows = inputs.draw_slots(kernel, draws)
        # Spare lanes repeat the last member, so that they cannot fail on their own.
        padded = np.minimum(np.arange(stride), len(draws) - 1)
        table_rows, directory = inputs.tables(kernel, request)
        self._arrays = {
            "constants": kernel.constants,
            "rows": table_rows,
            "directory": directory,
            "inputs": inputs.numbers(kernel, request),
            "draws": draws.values[rows].take(padded, axis=1),
            "members": draws.members[padded],
            "draw_slots": draw_slots,
            "results": self._results,
            "result_slots": kernel.result_slots,
            "saved_steps": request.saved_steps,
            "queue_start": inputs.queue(kernel, request, horizon),
            "faults": self._faults,
            "cancelled": self._cancelled,
        }
        clock = request.clock
        self._job = Job(
            **{name: array.ctypes.data for name, array in self._arrays.items()},
            columns=len(rows),
            result_cells=shape[1],
            saves=shape[0],
            horizon=horizon,
            stride=stride,
            first_step=request.first_step,
            seed=request.seed,
            start=clock.start,
            stop=clock.stop,
            dt=clock.dt,
            save_every=clock.save_interval,
        )
        self._scratch: queue.SimpleQueue[tuple[Floats, Floats]] = queue.SimpleQueue()

    @property
    def results(self) -> Floats:
        """[saved step, result cell, member]"""
        return self._results[:, :, : self.members]

    @property
    def faults(self) -> np.ndarray:
        return self._faults[: self.members]

    def last_workspace(self) -> Floats:
        """[slot, lane], as a run on one thread left it."""
        return self._scratch.get_nowait()[0].reshape(-1, self.kernel.lanes)

    def last_queue(self) -> Floats:
        """[step, row], as a run of one member left it."""
        return self._scratch.get_nowait()[1].reshape(self._arrays["queue_start"].shape)

    def array(self, name: str) -> np.ndarray:
        """One of those that the machine code reads. A change to it holds for the next call."""
        found: np.ndarray = self._arrays[name]
        return found

    def use_tables(self, rows: Floats, directory: np.ndarray) -> None:
        self._arrays |= {"rows": rows, "directory": directory}
        self._job.rows, self._job.directory = rows.ctypes.data, directory.ctypes.data
        self._scratch = queue.SimpleQueue()  # a workspace remembers the rows that it used last

    def go_on(self, first_step: int, last_step: int) -> bool:
        """Run one member between these steps, and keep what is in transit. False if it fails."""
        self._job.first_step, self._arrays["saved_steps"][0] = first_step, last_step
        self._call(0, 1)
        if self.kernel.layout.queue_rows and not self._faults[0]:
            workspace, waiting = self._scratch.get_nowait()
            self._arrays["queue_start"].flat[:] = waiting
            self._scratch.put((workspace, waiting))
        return not self._faults[0]

    def run(self, progress: Progress | None = None) -> None:
        lanes, workers, report = self.kernel.lanes, self._threads, progress or (lambda count: None)
        blocks, block_work = self._stride // lanes, self.kernel.layout.size * self._steps
        if blocks * block_work <= _WORK_PER_CALL // (20 if workers > 1 else 1):
            report(self._call(0, self._stride))
            return
        # The main thread only waits, so that it can hear Ctrl-C.
        size = lanes * max(1, min(_WORK_PER_CALL // block_work, blocks // (4 * workers)))
        with ThreadPoolExecutor(workers) as pool:
            try:
                calls = [pool.submit(self._call, i, i + size) for i in range(0, self._stride, size)]
                for call in calls:
                    # A report of no progress lets the explorer abandon a long call.
                    report(result_of(call, lambda: report(0)))
            except BaseException:
                self._cancelled[0] = 1
                pool.shutdown(cancel_futures=True)
                raise

    def _call(self, begin: int, end: int) -> int:
        try:
            workspace, waiting = self._scratch.get_nowait()
        except queue.Empty:
            workspace = aligned(self.kernel.layout.size * self.kernel.lanes)
            workspace[:] = 0.0
            waiting = aligned(self._arrays["queue_start"].size * self.kernel.lanes)
        job = Job.from_buffer_copy(self._job)
        job.workspace, job.queue = workspace.ctypes.data, waiting.ctypes.data
        job.begin, job.end = begin, min(end, self._stride)
        self.kernel.program.call(ctypes.addressof(job))
        self._scratch.put((workspace, waiting))
        return min(end, self.members) - begin
