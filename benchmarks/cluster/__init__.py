"""One model on a Dask cluster, beside one process."""
