"""Write dynare.json from Dynare 5.3: python -m tests.reference.language.record"""

import json
import shutil
import tempfile
from pathlib import Path

from scipy.io import loadmat

from benchmarks.corpus.dynare import results_folder, run_dynare

HERE = Path(__file__).parent
recorded = {}
with tempfile.TemporaryDirectory() as scratch:
    paths = sorted(shutil.copytree(HERE, Path(scratch, "models")).glob("*.mod"))
    run_dynare(paths)
    for path in paths:
        results = results_folder(path)
        assert (results / "solution.mat").exists(), (results / "log.txt").read_text()
        solution = loadmat(results / "solution.mat")
        recorded[path.stem] = {
            "steady_state": solution["steady_state"].ravel().tolist(),
            "responses": solution["responses"][..., :5].round(12).tolist(),
        }
        if (results / "likelihood.mat").exists():
            found = loadmat(results / "likelihood.mat")
            recorded[path.stem] |= {
                k: found[k].item() for k in ("log_likelihood", "log_prior", "first")
            }
lines = (f"{json.dumps(name)}: {json.dumps(numbers)}" for name, numbers in recorded.items())
(HERE / "dynare.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
