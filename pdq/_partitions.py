"""What each `ndense` would cost on a model, for `pdq info`."""

from dataclasses import dataclass

from pdq._barrier.embedding import Embedding, Scaling
from pdq._kkt.partition import Partition, analysed, cheapest, survey
from pdq._model import Model, revalidated
from pdq._problem import problem_of
from pdq._runtime import running

# A candidate is abandoned once it is known to cost this many times the chosen one.
HOPELESS = 10.0


@dataclass(frozen=True)
class Prediction:
    """For an abandoned candidate, the factor's size is None and `seconds` is a lower bound."""

    ndense: int | None
    dense_columns: int
    kkt_nonzeros: int
    factor_nonzeros: int | None
    factor_flops: float | None
    seconds: float
    chosen: bool


def predict_partitions(model: Model) -> list[Prediction]:
    """Each distinct candidate under minimum degree, even those that a solve would not analyse."""
    A = Embedding(problem_of(revalidated(model)), Scaling()).form.A
    with running() as runtime:
        candidates = survey(A, runtime)
        chosen = cheapest(candidates)
        return [
            _prediction(
                each if each.analysis else analysed(A, each, runtime, HOPELESS * chosen.seconds),
                each is chosen,
            )
            for each in candidates
        ]


def _prediction(partition: Partition, chosen: bool) -> Prediction:
    analysis = partition.analysis
    return Prediction(
        partition.ndense,
        int(partition.is_dense.sum()),
        partition.terms,
        analysis.nonzeros if analysis else None,
        analysis.flops if analysis else None,
        partition.seconds,
        chosen,
    )
