import os
import time
from functools import partial

import pytest

from sdmodel.compiler import background
from sdmodel.compiler.background import Background


@pytest.fixture(autouse=True)
def _no_other_work(monkeypatch):
    monkeypatch.setattr(background, "_WORKERS", set())


def begun(work):
    later = Background(3)
    assert [later.result(lambda: work) for _ in range(3)] == [None] * 3
    return later


def test_the_result_is_given_once():
    later = begun(partial(divmod, 7, 2))
    later._worker.wait()
    assert [later.result(None), later.result(None)] == [(3, 1), None]


@pytest.mark.parametrize("work", [partial(divmod, 7, 0), partial(os.write, 1, b"a warning")])
def test_work_that_fails_or_prints_gives_nothing(work):
    later = begun(work)
    later._worker.wait()
    assert [later.result(None), later.result(None)] == [None, None]


def test_work_that_cannot_be_pickled_gives_nothing():
    assert begun(lambda: 1).result(None) is None


def test_one_waits_for_another():
    first, second = begun(partial(time.sleep, 60)), begun(int)
    assert second._worker is None
    background._stop(first._worker)
    second.result(lambda: int)
    second._worker.wait()
    assert second.result(None) == 0
