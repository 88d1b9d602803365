import errno

import arviz as az
import pytest
import xarray as xr

from pymc_dsge import DSGEError
from pymc_dsge.report import folder as results


def test_the_next_free_folder_skips_results_and_files(tmp_path):
    assert results.next_free(tmp_path / "nk") == tmp_path / "nk"
    results.write_text(tmp_path / "nk" / "summary.csv", "")
    (tmp_path / "nk-2").touch()
    assert results.next_free(tmp_path / "nk") == tmp_path / "nk-3"


def test_the_check_leaves_nothing_behind(tmp_path):
    results.check_writable(tmp_path / "new" / "deep")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["file", "file/below", "x" * 300, "new/" + "x" * 300, "taken"])
def test_an_unusable_folder_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "report.html").mkdir(parents=True)
    with pytest.raises(DSGEError, match="--out"):
        results.check_writable(tmp_path / name)


def test_a_posterior_reads_back_and_displaces_the_old_report(tmp_path, make_run):
    run = make_run(diverging=3)
    (tmp_path / "report.html").touch()
    usual_mode = (tmp_path / "report.html").stat().st_mode
    results.write_posterior(tmp_path, run)
    (path,) = tmp_path.iterdir()
    assert path.stat().st_mode == usual_mode
    saved = az.from_netcdf(path)
    xr.testing.assert_identical(saved.posterior["rho"], run.posterior["rho"])
    assert saved.posterior.attrs == run.posterior.attrs
    assert saved.sample_stats["diverging"].dtype == bool


def test_a_failed_write_keeps_the_old_results(tmp_path, make_run, monkeypatch):
    def fill_the_disk(self, path, **options):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    for name in results.FILES:
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(xr.DataTree, "to_netcdf", fill_the_disk)
    with pytest.raises(DSGEError, match=r"posterior\.nc cannot be written: No space"):
        results.write_posterior(tmp_path, make_run())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3
