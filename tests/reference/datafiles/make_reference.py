"""Write rows.csv: the rows that Dynare's estimation takes from each of our small data files.

Needs Dynare 5.3 in Octave. From the project's root:
python -m tests.reference.datafiles.make_reference
"""

import re
import subprocess
import tempfile
from pathlib import Path

from tests.data.files import rewrite, write_datafiles

START = """
addpath /usr/lib/dynare/matlab; dynare_config; pkg load io;
global options_;
o = struct('loglinear', 0, 'logdata', 0, 'initial_period', NaN, 'first_obs', NaN, 'nobs', NaN, ...
           'ar', 1, 'prefilter', 0, 'dataset', struct('file', [], 'series', []));
o.varobs = {{'y'; 'r'}};
out = fopen('{out}', 'w'); fprintf(out, 'case,y,r\\n');
"""
CASE = """
o.datafile = '{file}'; o.xls_sheet = {sheet!r}; o.xls_range = '{cells}';
options_ = o; found = makedataset(o); fprintf(out, '{name},%.17g,%.17g\\n', found.data');
"""


def as_excel_links(xml):
    """Octave finds a workbook's sheets only if their links are spelled as Excel spells them."""
    link = rb'(Type="[^"]*") Target="(?:/xl/)?([^"]*)" (Id="\w+")'
    return re.sub(link, rb'\3 \1 Target="\2"', xml)


with tempfile.TemporaryDirectory() as folder:
    script = START.format(out=Path(__file__).with_name("rows.csv").absolute())
    for name, (file, sheet, cells) in write_datafiles(Path(folder)).items():
        script += CASE.format(name=name, file=file, sheet=sheet or 1, cells=cells or "")
    rewrite(Path(folder, "book.xlsx"), "xl/_rels/workbook.xml.rels", as_excel_links)
    subprocess.run(["octave-cli", "--eval", script + "fclose(out);"], cwd=folder, check=True)
