"""The pool that writes the output files: this process, and workers beside it."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pyarrow as pa

from zilzal.engine.progress import Progress
from zilzal.messages.errors import Problem, ZilzalError
from zilzal.messages.message import msg

MAX_PROCESSES = 8
"""More would spend longer starting than drawing."""
_LOKY_THREADS = ("ExecutorManagerThread", "QueueFeederThread")

Warnings = Sequence[Problem] | None
Writer = Callable[[Path], Warnings]
"""Writes some output files under a folder, and returns any warnings. It can be pickled."""


class Pool:
    """Writers wait in one queue. The workers and this process each take the next that waits."""

    def __init__(self, folder: Path, workers: int, in_worker: Callable[[Writer], Warnings]) -> None:
        self.folder, self._in_worker = folder, in_worker
        self._threads = ThreadPoolExecutor(workers) if workers else None
        self._queue: dict[Future[Warnings], Writer] = {}

    def submit(self, writers: Iterable[Writer]) -> None:
        """The workers begin on them at once."""
        for write in writers:
            future = self._threads.submit(self._in_worker, write) if self._threads else Future()
            self._queue[future] = write

    def write(self, writers: Sequence[Writer], progress: Progress) -> list[Problem]:
        """Run these, the first in this process, and all submitted. Returns their warnings."""
        self._queue = {Future(): writers[0], **self._queue}
        self.submit(writers[1:])
        found: dict[Future[Warnings], Warnings] = {}

        def take_stock() -> None:
            """What a worker raised is raised here."""
            found.update((f, f.result()) for f in self._queue if f.done() and not f.cancelled())
            progress.step(msg("Writing outputs"), len(found), len(self._queue))

        take_stock()
        for future, write in self._queue.items():
            if future.cancel():
                found[future] = _write(write, self.folder)
                take_stock()
        for _ in as_completed(self._queue.keys() - found.keys()):
            take_stock()
        return [warning for future in self._queue for warning in found[future] or ()]

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown(cancel_futures=True)


@contextmanager
def thread_pool(folder: Path, jobs: int) -> Iterator[Pool]:
    """For data files: Arrow writes without the interpreter's lock, though pyogrio holds it."""
    with closing(Pool(folder, jobs - 1, lambda write: _write(write, folder))) as pool:
        yield pool


@contextmanager
def process_pool(folder: Path, jobs: int) -> Iterator[Pool]:
    """For drawing, which holds that lock. Loky's workers need no `__main__` guard in a script."""
    from loky import ProcessPoolExecutor

    _release_memory()
    workers, others = min(jobs, MAX_PROCESSES) - 1, set(threading.enumerate())
    processes = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),))
    pool = Pool(folder, workers, lambda write: processes.submit(_write, write, folder).result())
    try:
        yield pool
    except BrokenExecutor:
        message = msg("a drawing process was ended, perhaps for lack of memory. Try --jobs 1")
        raise ZilzalError(message) from None
    finally:
        processes.shutdown(kill_workers=True)
        pool.close()
        # They free the pool's semaphores, and one that the exit cuts short leaves a warning.
        for thread in set(threading.enumerate()) - others:
            if thread.name in _LOKY_THREADS:
                thread.join(1)


def _write(write: Writer, folder: Path) -> Warnings:
    warnings = write(folder)
    _release_memory()
    return warnings


def _release_memory() -> None:
    """What this process has freed goes back to the system, for the others to use."""
    pa.default_memory_pool().release_unused()


def _start_worker(parent: int) -> None:
    """Ctrl-C is left to the parent. If that is killed outright, the worker ends too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        # There an orphan keeps its parent's number, and the parent may be only a launcher.
        import _winapi

        with suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)
