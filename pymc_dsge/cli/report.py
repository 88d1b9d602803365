"""`pymc-dsge report`: the table and the page of a saved run."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from pymc_dsge.cli import terminal
from pymc_dsge.common.aliases import InferenceData
from pymc_dsge.compiler.compiled import CompiledModel
from pymc_dsge.report.export import csv_table
from pymc_dsge.report.folder import REPORT, SUMMARY, check_writable, read_posterior, write_text
from pymc_dsge.report.saved_run import model_of
from pymc_dsge.report.summary import summarize
from pymc_dsge.report.table import text_table
from pymc_dsge.report.verdict import describe_run, judge


def run(options: Namespace) -> int:
    idata = read_posterior(options.folder)
    folder = options.folder.parent if options.folder.is_file() else options.folder
    check_writable(folder, "Copy the folder to a place where you may write.")

    from pymc_dsge.bayes.results import read_groups  # PyMC takes seconds to import

    read_groups(idata)  # refuses a newer format
    show_and_write(model_of(idata, options.folder), idata, folder)
    terminal.show(f"\nWrote {folder / SUMMARY}\n      {folder / REPORT}")
    return 0


def show_and_write(model: CompiledModel, idata: InferenceData, folder: Path) -> None:
    """Print the summary, and write it and the page to `folder`."""
    summary = summarize(model, idata)
    verdict = judge(summary, idata)
    facts = "\n".join(f"{caption + ':':9}{fact}" for caption, fact in describe_run(idata).items())
    terminal.show(f"\n{facts}\n\n{text_table(summary, verdict.failing, terminal.width())}")
    for paragraph in (verdict.headline, *verdict.notes):
        terminal.show_paragraph(paragraph)
    for warning in verdict.warnings:
        terminal.show_paragraph(f"Warning: {warning}")
    write_text(folder / SUMMARY, csv_table(summary))

    from pymc_dsge.report.page import render_page

    write_text(folder / REPORT, render_page(model, idata, summary))
