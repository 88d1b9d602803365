import subprocess
import sys


def test_an_estimation_waits_for_no_package_that_pymc_does_not_import(tmp_path):
    script = """if True:
        import sys, pymc, xarray
        xarray.DataArray([1.0])  # some versions import Dask for this
        slow = {"arviz", "arviz_base", "dask", "matplotlib", "scipy.stats"} - sys.modules.keys()
        from pymc_dsge.cli import main
        status = main("estimate textbook_nk --data us --draws 40 --tune 10 --chains 2".split())
        print(status, sorted(slow & sys.modules.keys()))
    """
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "0 []"
