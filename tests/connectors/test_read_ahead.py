import threading
from contextlib import closing
from itertools import count

import pytest

from connectors.read_ahead import as_ready


def test_all_that_came_before_an_error_is_handed_over_in_order():
    def failing():
        yield from range(100)
        raise OSError

    taken = []
    with pytest.raises(OSError):
        taken.extend(as_ready(failing(), lambda _: 1, 7))

    assert [each for ready in taken for each in ready] == list(range(100))
    assert max(map(len, taken)) <= 7


def test_closing_ends_the_reading():
    readers = []

    def endless():
        readers.append(threading.current_thread())
        yield from count()

    with closing(as_ready(endless(), lambda _: 1, 3)) as arrivals:
        next(arrivals)

    readers[0].join(60)
    assert not readers[0].is_alive()
