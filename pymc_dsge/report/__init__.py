"""A finished run as tables, a verdict, a page and files."""

from pymc_dsge.report.estimates import posterior_table
from pymc_dsge.report.export import latex_table, write_table

__all__ = ["latex_table", "posterior_table", "write_table"]
