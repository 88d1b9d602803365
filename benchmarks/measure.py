"""What a measured process uses to time itself and to hand over its figures."""

import json
import os
import time

MARK = "@figure "
# Relative. Peers stop updating the Kalman gain once it has nearly converged, and may keep that.
TOLERANCE = 1e-6


def report(**figures):
    """Print figures as soon as they are known, so that a time limit loses only the later ones."""
    print(f"\n{MARK}{json.dumps(figures)}", flush=True)


def agrees(value, expected):
    return abs(value - expected) <= TOLERANCE * abs(expected)


def cpu_seconds():
    """Since this process started, with the compilers that it has run."""
    return sum(os.times()[:4])


def seconds_per_call(function, budget=6.0, batch=0.02):
    """The CPU time of a call in the fastest batch: other work on the machine only adds time."""
    function()
    calls, times, end = 1, [], time.process_time() + budget
    while time.process_time() < end or len(times) < 3:
        start = time.process_time()
        for _ in range(calls):
            function()
        elapsed = time.process_time() - start
        if elapsed < batch:
            calls *= 2
        else:
            times.append(elapsed / calls)
    return min(times)
