import errno
import os
import tempfile
from pathlib import Path

import arviz as az
import h5py
import numpy as np
import pytest
import xarray as xr

from pymc_dsge import DSGEError, DSGEWarning
from pymc_dsge.report.folder import (
    FILES,
    check_writable,
    next_free,
    read_posterior,
    write_posterior,
    write_text,
)


def test_the_next_free_folder_skips_results_and_files(tmp_path):
    assert next_free(tmp_path / "nk") == tmp_path / "nk"
    write_text(tmp_path / "nk" / "summary.csv", "")
    (tmp_path / "nk-2").touch()
    assert next_free(tmp_path / "nk") == tmp_path / "nk-3"


def test_the_check_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "new" / "deep")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["file", "file/below", "x" * 300, "new/" + "x" * 300, "taken"])
def test_an_unusable_folder_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "report.html").mkdir(parents=True)
    with pytest.raises(DSGEError, match="--out"):
        check_writable(tmp_path / name)


def test_a_posterior_reads_back_and_displaces_the_old_report(tmp_path, make_run):
    run = make_run(diverging=3)
    (tmp_path / "report.html").touch()
    usual_mode = (tmp_path / "report.html").stat().st_mode
    write_posterior(tmp_path, run)
    (path,) = tmp_path.iterdir()
    assert path.stat().st_mode == usual_mode
    saved = az.from_netcdf(path)
    xr.testing.assert_identical(saved.posterior["rho"], run.posterior["rho"])
    assert saved.posterior.attrs == run.posterior.attrs
    assert saved.sample_stats["diverging"].dtype == bool


@pytest.fixture
def old(tmp_path, monkeypatch):
    """A folder of earlier results."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    for name in FILES:
        write_text(tmp_path / "results" / "nk" / name, "old")
    return tmp_path / "results" / "nk"


def fill_the_disk(monkeypatch, writes):
    """So many writes fail after their bytes have gone out, and the rest succeed."""
    left, fsync = [errno.ENOSPC] * writes, os.fsync

    def sync(file):
        if left:
            raise OSError(left.pop(), "No space left on device")
        fsync(file)

    monkeypatch.setattr(os, "fsync", sync)


def test_a_full_disk_sends_the_draws_to_the_temporary_folder(old, make_run, monkeypatch):
    fill_the_disk(monkeypatch, 2)
    with pytest.warns(DSGEWarning, match=r"nk.posterior\.nc cannot be written: No space.* go to"):
        refuge = write_posterior(old, make_run())
    assert refuge.parent.name == "temporary" and "rho" in read_posterior(refuge).posterior
    assert [path.read_text() for path in old.iterdir()] == ["old"] * 3
    assert list(old.parent.iterdir()) == [old]


def test_with_no_room_anywhere_the_old_results_stay(old, make_run, monkeypatch):
    fill_the_disk(monkeypatch, 3)
    with pytest.raises(DSGEError, match=r"posterior\.nc cannot be written: No space"):
        write_posterior(old, make_run())
    assert [path.read_text() for path in old.iterdir()] == ["old"] * 3


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_open_on_windows_costs_neither_run(old, make_run, monkeypatch, name):
    def refusing(action):
        def act(*paths, **options):
            if old / name in paths:
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return action(*paths, **options)

        return act

    monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    with pytest.warns(DSGEWarning, match=f"{name} cannot be written.*close it.*nk-2"):
        assert write_posterior(old, make_run()) == old.with_name("nk-2")
    assert {path.name: path.read_text() for path in old.iterdir()} == dict.fromkeys(FILES, "old")
    assert "rho" in read_posterior(old.with_name("nk-2")).posterior


def test_a_folder_that_refuses_is_tried_once(tmp_path, monkeypatch):
    """On Windows `tempfile` would try for ever."""
    tries = []

    def refuse(*arguments):
        tries.append(arguments)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(DSGEError, match="Access is denied"):
        check_writable(tmp_path / "results")
    assert len(tries) == 1


@pytest.mark.parametrize(
    ("text", "start"), [("name,产出", b"\xef\xbb\xbfname"), ("name,y", b"name")]
)
def test_excel_is_told_of_utf_8_where_it_matters(tmp_path, text, start):
    write_text(tmp_path / "table.csv", text)
    assert (tmp_path / "table.csv").read_bytes().startswith(start)


def test_the_file_is_laid_out_as_xarray_would_write_it(tmp_path):
    def layout(path):
        found = {}

        def note(name, item):
            attrs = {key: str(x) for key, x in item.attrs.items() if not key.endswith("_LIST")}
            if isinstance(item, h5py.Dataset):
                scales = [[scale.name for scale in axis.values()] for axis in item.dims]
                attrs[""] = (item.dtype, str(item.fillvalue), scales, str(item[()]))
            found[name] = attrs

        with h5py.File(path) as file:
            file.visititems(note)
        return found

    values = np.array([[0.5, 0, 2], [3, 4, -1]])
    kinds = ("float64", "float32", "int64", "bool", "str")
    arrays = {f"{k}_{i}": (("chain", "n"), (values * i).astype(k)) for k in kinds for i in (1, 2)}
    arrays |= {"gap": (("chain", "n"), np.nan * values), "β": (("chain", "n"), values)}
    arrays |= {"noted": (("chain", "n"), values, {"unit": "%"}), "a": 1.0, "b": 2.0}
    group = xr.Dataset(arrays, {"chain": [0, 1]})
    run = xr.DataTree.from_dict({"posterior": group, "prior": group.isel(chain=[0])})
    write_posterior(tmp_path, run)
    run.to_netcdf(tmp_path / "plain.nc", engine="h5netcdf")
    assert layout(tmp_path / "posterior.nc") == layout(tmp_path / "plain.nc")
    xr.testing.assert_identical(read_posterior(tmp_path), run)
