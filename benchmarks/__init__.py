"""epinetcore beside its peers. Run with `python -m benchmarks [SUITE ...]` on a quiet machine."""
