"""`pymc-dsge estimate`: check the inputs, sample, and write the results."""

import gc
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
from pymc_dsge.errors import DSGEError
from pymc_dsge.model import DSGEModel, load_model
from pymc_dsge.report import folder as results
from pymc_dsge.report.summary import summarize, summary_csv
from pymc_dsge.report.table import text_table
from pymc_dsge.report.verdict import describe_run, judge


def run(options: Namespace) -> int:
    inputs.check_sampler_options(options)
    model = load_model(options.model)
    data = inputs.load_data(options.data, *options.sample)
    inputs.check_estimable(model, data, options.presample)
    folder = inputs.choose_folder(options.out, model.name, options.overwrite)
    inputs.check_solvable(model)
    terminal.tell(
        f"Estimating {model.name} on {options.data} (parameters: {len(model.estimated)}, "
        f"observables: {len(model.observables)}, periods: {len(data)})."
    )

    with dask_client(options.dask) as client:
        from pymc_dsge.bayes import estimate  # PyMC takes seconds to import: mistakes come first

        idata = estimate(
            model,
            data,
            sampler=options.sampler,
            draws=options.draws,
            tune=options.tune,
            chains=options.chains,
            cores=options.cores,
            presample=options.presample,
            executor=client,
            checkpoint=options.checkpoint,
            random_seed=options.seed,
        )
    if isinstance(data.index, pd.RangeIndex):  # the file's rows, which --sample may start later
        idata.posterior.attrs["sample"] = f"rows {data.index[0] + 1}-{data.index[-1] + 1}"
    try:
        with _pausing_garbage_collection():
            with _postponing_ctrl_c():
                if not options.overwrite:
                    folder = results.next_free(folder)  # another run may have ended there meanwhile
                results.write_posterior(folder, idata)
            _report_or_explain(model, idata, folder, options.data)
    except KeyboardInterrupt:
        terminal.tell(f"\nInterrupted. The draws are kept in {folder / results.POSTERIOR}.")
        return terminal.INTERRUPTED
    return terminal.INTERRUPTED if idata.posterior.attrs["interrupted"] else 0


def _report_or_explain(model: DSGEModel, idata: Any, folder: Path, data_source: str) -> None:
    try:
        _report(model, idata, folder, data_source)
    except Exception as error:
        raise DSGEError(
            f"The draws are kept in {folder / results.POSTERIOR}, where arviz.from_netcdf reads "
            f"them, but the report failed. {type(error).__name__}: {terminal.one_line(error)}"
        ) from error


def _report(model: DSGEModel, idata: Any, folder: Path, data_source: str) -> None:
    summary = summarize(model, idata)
    verdict = judge(summary, idata)
    facts = "\n".join(f"{caption + ':':9}{fact}" for caption, fact in describe_run(idata).items())
    terminal.show(f"\n{facts}\n\n{text_table(summary, verdict.failing, terminal.width())}")
    for paragraph in (verdict.headline, *verdict.notes):
        terminal.show_paragraph(paragraph)
    results.write_text(folder / results.SUMMARY, summary_csv(summary))

    from pymc_dsge.report.page import render_page  # imports Matplotlib

    results.write_text(folder / results.REPORT, render_page(model, idata, summary, data_source))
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


@contextmanager
def _pausing_garbage_collection() -> Iterator[None]:
    """Figures make so many objects that the collector would spend a second walking PyMC's."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
