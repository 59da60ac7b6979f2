"""Reads and writes files. It takes and gives the records of `records.py`, not the public types."""

from functools import partial
from typing import TYPE_CHECKING

from pdq._pickles import moved_name

if not TYPE_CHECKING:
    __getattr__ = partial(moved_name, __name__)
