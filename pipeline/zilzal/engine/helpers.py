"""The processes that share the publishing. Imports nothing slow, so that they start early."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from zilzal.engine.collector import collect_seldom, loading_libraries
from zilzal.engine.store.manifest import Request
from zilzal.messages.errors import ZilzalError

Pool = tuple[Executor, int]
"""What shares the publishing with this thread, and how many products it takes at a time."""

# Each module offers `products(results, look)`. They are imported by name, since those that draw
# are slow to load and --no-maps does without them.
DATA_MODULES = ("data.geopackage", "data.geotiffs", "data.workbook")
SCREEN_MODULES = ("qgis.project", "web.page")
DRAWING_MODULES = ("maps.products", "report.products")
MAX_PROCESSES = 8
"""More would spend longer starting than drawing."""
_POOL_THREADS = ("ExecutorManagerThread", "QueueFeederThread")


@contextmanager
def helpers(request: Request) -> Iterator[Pool]:
    """Drawing holds the interpreter's lock, so it needs processes.

    They start now, to load their libraries while the damage is computed.
    """
    count = min(request.jobs, MAX_PROCESSES) - 1
    if not (request.maps and count):
        with ThreadPoolExecutor(max(count, 1)) as threads:
            yield threads, count
        return
    from loky import ProcessPoolExecutor

    others = set(threading.enumerate())
    processes = ProcessPoolExecutor(count, initializer=_start_helper, initargs=(os.getpid(),))
    try:
        processes.submit(int)
        yield processes, count
    except BrokenExecutor:
        message = "a drawing process was ended, perhaps for lack of memory. Try --jobs 1"
        raise ZilzalError(message) from None
    finally:
        processes.shutdown(kill_workers=True)
        # They free the pool's semaphores, and one that the exit cuts short leaves a warning.
        for thread in set(threading.enumerate()) - others:
            if thread.name in _POOL_THREADS:
                thread.join(1)


def dismiss(pool: Pool) -> None:
    """Once their work is done, the processes can end while the outputs are moved in."""
    executor: Any = pool[0]
    if not isinstance(executor, ThreadPoolExecutor):
        executor.shutdown(wait=False, kill_workers=True)


def _wait_for_the_end_of(parent: int) -> None:
    if sys.platform == "win32":
        # There an orphan keeps its parent's number, and the parent may be only a launcher.
        import _winapi

        with suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)


def _start_helper(parent: int) -> None:
    def end_with_parent() -> None:
        _wait_for_the_end_of(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    collect_seldom()
    with loading_libraries():
        for name in DRAWING_MODULES:
            import_module(f"zilzal.publish.{name}")
        import_module("zilzal.engine.publishing")
        import_module("zilzal.publish.warming").warm_up()
