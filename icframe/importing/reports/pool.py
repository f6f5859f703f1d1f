"""Working on reports in several processes, with only a few in memory at a time.

Each process has one file at a time, so a file that ends its process or stalls it is known.
"""

import contextlib
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import wait
from typing import Any, TypeVar

from icframe.core.errors import IcframeError
from icframe.importing.reports import limits

Key = TypeVar("Key")
Answer = TypeVar("Answer")

_AHEAD = 3
"""How many answers for each process may wait for an earlier one."""
_NO_THREADS = {"OPENBLAS_NUM_THREADS": "1"}
"""NumPy would otherwise start threads in each process, for algebra that is never done there."""


def each(
    work: Callable[..., Answer], tasks: Iterable[tuple[Key, tuple[Any, ...]]], processes: int
) -> Iterator[tuple[Key, Answer | str]]:
    """Each task's key, in order, with its answer or the reason why there is none."""
    if processes == 1:
        yield from ((key, _attempt(work, arguments)) for key, arguments in tasks)
        return
    readers = [_Reader(work) for _ in range(processes)]
    numbered, keys, answers = enumerate(tasks), dict[int, Key](), dict[int, Any]()
    try:
        while True:
            for reader in (reader for reader in readers if reader.task is None):
                if len(keys) < _AHEAD * processes and (following := next(numbered, None)):
                    number, (keys[number], arguments) = following
                    reader.give(number, arguments)
            if not keys:
                return
            if (first := min(keys)) in answers:
                yield keys.pop(first), answers.pop(first)
                continue
            busy = {reader.task: reader for reader in readers if reader.task is not None}
            ready = wait([reader.pipe for reader in busy.values()], 1)
            for number, reader in busy.items():
                if reader.pipe in ready or time.monotonic() > reader.deadline:
                    answers[number] = reader.take()
    finally:
        for reader in readers:
            reader.stop()


def _attempt(work: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer | str:
    try:
        return work(*arguments)
    except IcframeError as error:
        return str(error)
    except MemoryError:
        return f"There is not enough memory to read it. {limits.CURE}"


def _serve(work: Callable[..., Any], pipe: Any) -> None:
    # Ctrl+C reaches every process, and the main one then ends this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_attempt(work, pipe.recv()))


class _Reader:
    """One process, which is started again whenever a file has ended it."""

    def __init__(self, work: Callable[..., Any]) -> None:
        self.task: int | None = None
        self.deadline, self._work = 0.0, work
        self._start()

    def _start(self) -> None:
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        from joblib.externals.loky.backend import get_context

        context = get_context("loky")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(self._work, theirs), env=_NO_THREADS, daemon=True
        )
        self._process.start()
        theirs.close()

    def give(self, task: int, arguments: tuple[Any, ...]) -> None:
        self.task, self.deadline = task, time.monotonic() + limits.SECONDS
        # If the process has ended, `take` says so.
        with contextlib.suppress(OSError):
            self.pipe.send(arguments)

    def take(self) -> Any:
        self.task = None
        try:
            if self.pipe.poll():
                return self.pipe.recv()
            reason = f"Reading it took over {limits.SECONDS} seconds. {limits.CURE}"
        except (EOFError, OSError):
            reason = "The file stopped the program that reads it. Find another copy."
        self.stop()
        self._start()
        return reason

    def stop(self) -> None:
        self._process.terminate()
        self._process.join()
        self.pipe.close()
