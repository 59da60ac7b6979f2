"""What travels: arrays, within tuples, lists and sparse matrices. Dask serializes them."""

from typing import Any, NamedTuple

import numpy as np

from pdq._core import Csc, Floats


class Envelope(NamedTuple):
    """Dask receives a message's first array straight after its header, at any address. With a
    `spacer` in that place, the others need no copy to be aligned.
    """

    spacer: Floats
    content: object


def sealed(content: object) -> Envelope:
    return Envelope(np.zeros(1), content)


def opened(envelope: Envelope) -> Any:
    """With arrays that the kernels can use."""
    return _aligned(envelope.content)


def bytes_in(content: object) -> int:
    if isinstance(content, np.ndarray):
        return content.nbytes
    if isinstance(content, Csc):
        return bytes_in((content.start, content.index, content.value))
    return sum(map(bytes_in, content)) if isinstance(content, list | tuple) else 0


def _aligned(content: Any) -> Any:
    if isinstance(content, np.ndarray):
        return np.require(content, None, ["ALIGNED", "WRITEABLE"])
    if isinstance(content, Csc):
        return Csc(content.rows, *map(_aligned, (content.start, content.index, content.value)))
    if isinstance(content, list | tuple):
        return getattr(content, "_make", type(content))(map(_aligned, content))
    return content
