"""A sign of life while a long log is read."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")

_FORM = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_DELAY = 2  # s before a bar shows


def counted(items: Iterable[_Item], total: int) -> Iterable[_Item]:
    """For a known number of items. The bar shows only on a terminal, and leaves nothing behind."""
    return tqdm(items, total=total, delay=_DELAY, disable=None, leave=False, bar_format=_FORM)


def tracked(items: Iterable[_Item], done: Callable[[], float]) -> Iterator[_Item]:
    """`done` gives the share that has been read."""
    interval = 0.2 if sys.stderr.isatty() else 5.0
    with tqdm(total=1000, delay=_DELAY, mininterval=interval, miniters=1, bar_format=_FORM) as bar:
        for count, item in enumerate(items):
            if count % 1024 == 0:
                bar.update(int(1000 * done()) - bar.n)
            yield item
        bar.update(1000 - bar.n)
