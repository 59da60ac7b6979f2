"""Where a solve factors its KKT systems: in this process, or on a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from pdq._driver.log import note_taker_for
from pdq._kkt.local import THIS_PROCESS, FactorTooLarge
from pdq._kkt.seam import Site
from pdq._runtime import Runtime
from pdq._settings import Settings

_ADVICE = (
    "the workers of a Dask cluster may be able to share it: 'pdq info --workers N' predicts that, "
    "and the setting `scheduler` (--scheduler) does it"
)


@contextmanager
def site_for(settings: Settings, runtime: Runtime) -> Iterator[Site]:
    if settings.scheduler is not None:
        from pdq._cluster.site import cluster_at

        with cluster_at(settings.scheduler, runtime, note_taker_for(settings)) as cluster:
            yield cluster
        return
    try:
        yield THIS_PROCESS
    except FactorTooLarge as error:
        raise MemoryError(f"{error}; {_ADVICE}") from None
