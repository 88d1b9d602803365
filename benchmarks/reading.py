"""How long a large model takes to load and solve, and an oversized file to be refused."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.table import markdown, megabytes, seconds
from tests.modfile.oversized import OVERSIZED

# Each measurement is a new process, and counts its imports.
_PROGRAM = """
import sys, time
import pymc_dsge as dsge
try:
    dsge.load_model(sys.argv[1]).solve().irf()
    outcome = "solved"
except dsge.ModFileError:
    outcome = "refused"
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(outcome, time.process_time(), 1024 * int(peak))
"""
# Sixty growth economies that share technology. Nonlinear, with a numerical steady state.
_LARGE = """
@#define N = 60
parameters alpha beta delta; alpha = 0.33; beta = 0.99; delta = 0.025;
@#for i in 1:N
var y@{i} c@{i} k@{i} n@{i} z@{i}; varexo e@{i};
model;
  y@{i} = exp(z@{i})*k@{i}(-1)^alpha*n@{i}^(1 - alpha);
  k@{i} = (1 - delta)*k@{i}(-1) + y@{i} - c@{i};
  c@{i}(+1)/c@{i} = beta*(alpha*y@{i}(+1)/k@{i} + 1 - delta);
  @{1 + i/N}*c@{i}/(1 - n@{i}) = (1 - alpha)*y@{i}/n@{i};
  z@{i} = 0.8*z@{i}(-1) + 0.1*z@{mod(i, N) + 1}(-1) + e@{i};
end;
initval; y@{i} = 1; c@{i} = 0.8; k@{i} = 10; n@{i} = 0.3; end;
shocks; var e@{i}; stderr 0.01; end;
@#endfor
"""


def _measure(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.mod")).write_text(text)
        command = [sys.executable, "-c", _PROGRAM, path]
        outcome, cpu, memory = subprocess.check_output(command, text=True).split()
    return [outcome, seconds(float(cpu)), megabytes(int(memory))]


def main():
    _measure(_LARGE)  # compiles the solver, if this is its first use
    rows = [["300 variables", *_measure(_LARGE)]]
    rows += [[f"Past the limit: {name}", *_measure(text())] for name, text in OVERSIZED.items()]
    print(markdown(["File", "Outcome", "CPU time", "Peak memory"], rows))


if __name__ == "__main__":
    main()
