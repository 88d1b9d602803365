"""Compare with Dynare on a folder of .mod files: python -m benchmarks.corpus FOLDER."""
