"""Compiling that can wait until a model is run again and again.

It is done in another process, where it holds no lock of ours, and can be stopped at any moment.
"""

import contextlib
import io
import pickle
import subprocess
import sys
import tempfile
import threading
import weakref
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Generic, TypeVar

Made = TypeVar("Made")

_LOCK = threading.Lock()
_WORKERS: "weakref.WeakSet[subprocess.Popen[bytes]]" = weakref.WeakSet()


class Background(Generic[Made]):
    """Work that starts once it has been asked for so many times, and no other is under way."""

    def __init__(self, askings: int) -> None:
        self._askings_left, self._begun = askings, False
        self._worker: subprocess.Popen[bytes] | None = None
        self._answer: IO[bytes] = io.BytesIO()

    def result(self, work: Callable[[], Callable[[], Made]]) -> Made | None:
        """`work` gives the function to call. Its result comes once, and never if it fails."""
        # The caller can do without, and pickling a user's own objects may raise anything.
        with _LOCK, contextlib.suppress(Exception):
            self._askings_left -= 1
            due = self._askings_left <= 0 and not self._begun
            if due and all(each.poll() is not None for each in _WORKERS):
                self._begun = True
                self._start(pickle.dumps(work()))
            if self._worker and self._worker.poll() is not None:
                self._worker = None
                self._answer.seek(0)
                with self._answer:  # its checksum refuses anything else that was printed
                    made: Made = pickle.loads(zlib.decompress(self._answer.read()))
                return made
        return None

    def _start(self, work: bytes) -> None:
        with tempfile.TemporaryFile() as question:
            question.write(work)
            question.seek(0)
            self._answer = tempfile.TemporaryFile()  # noqa: SIM115  (the worker outlives this call)
            weakref.finalize(self, self._answer.close)
            home = str(Path(__file__).parents[2])
            code = f"import sys; sys.path[0] = {home!r}; import {__name__} as b; b._work()"
            self._worker = subprocess.Popen(
                [sys.executable, "-c", code],
                stdin=question,
                stdout=self._answer,
                stderr=subprocess.DEVNULL,
            )
        _WORKERS.add(self._worker)
        weakref.finalize(self, _stop, self._worker)


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    worker.wait()


def _work() -> None:
    made = pickle.load(sys.stdin.buffer)()
    sys.stdout.buffer.write(zlib.compress(pickle.dumps(made), 1))
