"""`pymc-dsge estimate`: check the inputs, sample, and write the results."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pymc_dsge.cli import inputs, terminal
from pymc_dsge.cli.cluster import dask_client
from pymc_dsge.cli.report import show_and_write
from pymc_dsge.errors import DSGEError
from pymc_dsge.model import DSGEModel, load_model
from pymc_dsge.report import folder as results


def run(options: Namespace) -> int:
    inputs.check_sampler_options(options)
    model = load_model(options.model, dict(options.define))._at_estimation
    sample = inputs.estimation_sample(model, options)
    source = sample.file.name if sample.file else options.data
    folder = inputs.choose_folder(options.out, model.name, options.overwrite)
    inputs.check_solvable(model)
    terminal.tell(
        f"Estimating {model.name} on {source} (parameters: {len(model.estimated)}, "
        f"observables: {len(model.observables)}, periods: {len(sample.y)})."
    )

    with dask_client(options.dask) as client:
        from pymc_dsge.bayes import estimate  # PyMC takes seconds to import: mistakes come first

        idata = estimate(
            model,
            sample,
            sampler=options.sampler,
            draws=options.draws,
            tune=options.tune,
            chains=options.chains,
            cores=options.cores,
            executor=client,
            checkpoint=options.checkpoint,
            random_seed=options.seed,
        )
    # A file's name may hold bytes that are not text.
    idata.posterior.attrs["data_source"] = source.encode(errors="replace").decode()
    rows = sample.index
    if isinstance(rows, pd.RangeIndex) and not sample.file:  # --sample may start them later
        idata.posterior.attrs["sample"] = f"rows {rows[0] + 1}-{rows[-1] + 1}"
    try:
        with _postponing_ctrl_c():
            if not options.overwrite:
                folder = results.next_free(folder)  # another run may have ended there meanwhile
            results.write_posterior(folder, idata)
        _report_or_explain(model, idata, folder)
    except KeyboardInterrupt:
        terminal.tell(f"\nInterrupted. The draws are kept in {folder / results.POSTERIOR}.")
        return terminal.INTERRUPTED
    return terminal.INTERRUPTED if idata.posterior.attrs["interrupted"] else 0


def _report_or_explain(model: DSGEModel, idata: Any, folder: Path) -> None:
    try:
        show_and_write(model, idata, folder)
    except Exception as error:
        raise DSGEError(
            f"The draws are kept in {folder / results.POSTERIOR}, where arviz.from_netcdf reads "
            f"them, but the report failed. {type(error).__name__}: {terminal.one_line(error)}"
        ) from error
    terminal.show("\nWrote " + "\n      ".join(str(folder / name) for name in results.FILES))


@contextmanager
def _postponing_ctrl_c() -> Iterator[None]:
    """People press Ctrl-C twice, and the second must not cost the draws that the first kept."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    previous = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed:
        raise KeyboardInterrupt
