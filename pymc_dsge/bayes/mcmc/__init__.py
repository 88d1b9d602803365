"""Markov chains that can be continued, and the driver that runs them until they converge."""
