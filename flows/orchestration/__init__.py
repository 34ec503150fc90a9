"""Running under Prefect: its server, its settings, missed runs and Dask."""
