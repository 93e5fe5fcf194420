"""A sign of life while a long log is read."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from time import monotonic
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")

_FORM = "{percentage:3.0f}%|{bar}| {remaining} left"
_DELAY = 2  # s before a bar shows


def counted(items: Iterable[_Item], total: int) -> Iterator[_Item]:
    """For a known number of items. The bar shows only on a terminal, and leaves nothing behind."""
    rest = iter(items)
    if count := (yield from _quietly(rest)):
        yield from tqdm(
            rest, total=total, initial=count, disable=None, leave=False, bar_format=_FORM
        )


def tracked(items: Iterable[_Item], done: Callable[[], float]) -> Iterator[_Item]:
    """`done` gives the share that has been read."""
    rest = iter(items)
    if not (yield from _quietly(rest)):
        return
    interval, start = 0.2 if sys.stderr.isatty() else 5.0, int(1000 * done())
    with tqdm(total=1000, initial=start, mininterval=interval, miniters=1, bar_format=_FORM) as bar:
        for count, item in enumerate(rest):
            if count % 1024 == 0:
                bar.update(int(1000 * done()) - bar.n)
            yield item
        bar.update(1000 - bar.n)


def _quietly(items: Iterator[_Item]) -> Generator[_Item, None, int]:
    """Yield until a bar is due, and return how many that took, or 0 if the items ran out first.

    tqdm's own `delay` is newer than the tqdm of Ubuntu 22.04.
    """
    due = monotonic() + _DELAY
    for count, item in enumerate(items, 1):
        yield item
        if monotonic() >= due:
            return count
    return 0
