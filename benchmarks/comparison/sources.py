"""Where a benchmark's model comes from: one file, or the three of a stochastic program."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pdq import Model


@dataclass(frozen=True)
class Smps:
    """The fields are plain, so that they reach another process as JSON."""

    stoch: str
    core: str | None = None
    time: str | None = None
    maximize: bool = False
    samples: int | None = None

    @property
    def name(self) -> str:
        return Path(self.stoch).name

    def nonzeros(self) -> int:
        from pdq._api.read import read_program
        from pdq._stochastic.size import size_of

        program = read_program(self.stoch, self.core, self.time).program
        return size_of(program, self.samples).nonzeros or 0


Source = Path | Smps


def model_of(source: Source) -> "Model":
    import pdq

    if isinstance(source, Path):
        return pdq.read(source, relax_integers=True)
    model = pdq.read_smps(
        source.stoch, source.core, source.time, source.samples, relax_integers=True
    )
    model.maximize |= source.maximize
    return model
