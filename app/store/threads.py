import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache


def pool(name: str, size: int) -> ThreadPoolExecutor:
    """This process's pool of that name. One inherited through a fork would wait for threads that it does not have."""
    return _pool(name, size, os.getpid())


@cache
def _pool(name: str, size: int, _process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(size, thread_name_prefix=name)
