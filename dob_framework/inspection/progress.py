"""A sign of life while a long log is read."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def with_bar(items: Iterable[_Item], total: int) -> Iterable[_Item]:
    """The bar shows only on a terminal, and only after a few seconds."""
    form = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(items, total=total, delay=2, disable=None, leave=False, bar_format=form)
