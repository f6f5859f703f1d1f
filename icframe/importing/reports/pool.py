"""Working on reports in several processes, with only a few in memory at a time."""

import collections
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from typing import Any, TypeVar

from icframe.core.errors import IcframeError
from icframe.importing.reports import limits

Key = TypeVar("Key")
Answer = TypeVar("Answer")

_WAITING = 3
"""The reports that each process may have before it, so that a long one holds up no other."""

_NO_THREADS = {"OPENBLAS_NUM_THREADS": "1"}
"""NumPy would otherwise start threads in each process, for algebra that is never done there."""


def each(
    work: Callable[..., Answer], tasks: Iterable[tuple[Key, tuple[Any, ...]]], processes: int
) -> Iterator[tuple[Key, Answer | str]]:
    """Each task's key, in order, with its answer or the reason why there is none."""
    if processes == 1:
        yield from ((key, _attempt(work, arguments)) for key, arguments in tasks)
        return
    pool = _Pool(work, processes)
    try:
        for key, arguments in tasks:
            pool.give(key, arguments)
            if len(pool.waiting) >= _WAITING * processes:
                yield pool.take()
        while pool.waiting:
            yield pool.take()
    finally:
        pool.stop(by_force=not all(future.done() for *_, future in pool.waiting))


def _attempt(work: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer | str:
    try:
        return work(*arguments)
    except IcframeError as error:
        return str(error)
    except MemoryError:
        return f"There is not enough memory to read it. {limits.CURE}"


class _Pool:
    """Processes that are started again if a file ends one of them, or keeps one too long."""

    def __init__(self, work: Callable[..., Any], processes: int) -> None:
        self.waiting = collections.deque[tuple[Any, tuple[Any, ...], Future[Any]]]()
        self._work, self._processes = work, processes
        self._executor: Any = None

    def give(self, key: Any, arguments: tuple[Any, ...]) -> None:
        self.waiting.append((key, arguments, self._submit(arguments)))

    def take(self) -> tuple[Any, Any]:
        key, arguments, future = self.waiting.popleft()
        try:
            return key, future.result(limits.SECONDS)
        except TimeoutError:
            answer = f"Reading it took over {limits.SECONDS} seconds. {limits.CURE}"
            self.stop(by_force=True)
        except BrokenExecutor:
            # Any of the waiting files may be at fault, so this one is tried alone.
            self.stop()
            try:
                answer = self._submit(arguments).result(limits.SECONDS)
            except (BrokenExecutor, TimeoutError):
                answer = "The file stopped the program that reads it. Find another copy."
                self.stop(by_force=True)
        for _ in range(len(self.waiting)):
            self.give(*self.waiting.popleft()[:2])
        return key, answer

    def stop(self, *, by_force: bool = False) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=by_force)
        self._executor = None

    def _submit(self, arguments: tuple[Any, ...]) -> Future[Any]:
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        from joblib.externals.loky import ProcessPoolExecutor

        self._executor = self._executor or ProcessPoolExecutor(self._processes, env=_NO_THREADS)
        future: Future[Any] = Future()
        try:
            future = self._executor.submit(_attempt, self._work, arguments)
        except BrokenExecutor as error:
            future.set_exception(error)
        return future
