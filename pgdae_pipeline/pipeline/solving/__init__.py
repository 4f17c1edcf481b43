"""Where solves run: in child processes, or on Dask workers."""
