"""One program for each tool. Each reads a folder that `benchmarks.case` wrote."""
