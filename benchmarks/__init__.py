"""Timings of pymc_dsge and its peers. See docs/benchmarks.md."""
