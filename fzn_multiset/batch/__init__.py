"""Many runs through MiniZinc, here or on a Dask cluster. Private: `runner.run_batch` is the way in."""
