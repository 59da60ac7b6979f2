"""The KKT seam, served by the workers of a Dask cluster."""
