"""Runs numbered jobs on all cores, with a line of progress on a terminal or in a notebook."""
from __future__ import annotations

import concurrent.futures
import itertools
import os
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

Worker = TypeVar("Worker")
DRAW_SECONDS = 1.0


class Progress:
    """Any thread may add to it. Once it is stopped, adding raises, which ends that thread's job."""

    def __init__(self, total: int) -> None:
        self.total, self.done, self.is_stopped, self.is_drawn = total, 0, False, False
        self.lock = threading.Lock()

    def add(self, count: int) -> None:
        if self.is_stopped:
            raise concurrent.futures.CancelledError
        with self.lock:
            self.done += count

    def draw(self) -> None:
        if sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            print(f"\r{self.done} of {self.total} frames", end="", file=sys.stderr, flush=True)
            self.is_drawn = True

    def stop(self) -> None:
        self.is_stopped = True
        if self.is_drawn:
            print("\r" + 50 * " ", end="\r", file=sys.stderr, flush=True)


def run_jobs(count: int, first: Worker, make_worker: Callable[[], Worker],
             run: Callable[[Worker, int], None], progress: Progress) -> None:
    """Each thread has a worker of its own."""
    numbers = itertools.count()

    def work(worker: Worker) -> None:
        while (number := next(numbers)) < count:
            run(worker, number)

    workers = [first, *(make_worker() for _ in range(min(count, len(os.sched_getaffinity(0))) - 1))]
    with concurrent.futures.ThreadPoolExecutor(len(workers)) as pool:
        try:
            pending = {pool.submit(work, worker) for worker in workers}
            while pending:
                done, pending = concurrent.futures.wait(pending, DRAW_SECONDS, "FIRST_EXCEPTION")
                for future in done:
                    future.result()
                if pending:
                    progress.draw()
        finally:
            progress.stop()
