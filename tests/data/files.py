"""Small data files of our own, written on demand."""

import zipfile
from datetime import date

import numpy as np
import openpyxl
import xlwt
from scipy.io import savemat


def write_workbook(path, **sheets):
    """Each sheet is a list of rows. None is an empty cell."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rewrite(path, part, change):
    """Replace one part of a workbook by `change(its bytes)`."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def write_xls(path, rows):
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("data"), xlwt.easyxf(num_format_str="D/M/YY")
    for line, row in enumerate(rows):
        for at, value in enumerate(row):
            sheet.write(line, at, value, *[day] * isinstance(value, date))
    book.save(path)
    return path


def write_datafiles(folder):
    """Files with the series y and r. Returns each one's datafile, xls_sheet and xls_range."""
    texts = {
        "plain.csv": "r,x,y\n1,9,0.5\n2,9,NaN\n3,9,-1.25\n",
        "gaps.csv": "y,r\n0.5,1\n,2\n,\n3,4\n",
        "dated.csv": ",y,r\n1999Q4,0.5,1\n2000Q1,1.5,2\n2000Q2,2.5,3\n",
        "reversed.csv": ",y,r\n2000Q2,0.5,1\n2000Q1,1.5,2\n1999Q4,2.5,3\n",
        "skipped.csv": ",y,r\n1999Q4,0.5,1\n2000Q2,1.5,2\n2000Q3,2.5,3\n",
        "script.m": "d = [1 2 % first\n3 4\n6 NaN\n8 9];\n"
        "y = 100*diff(log(d(:,1)));\ny = y - mean(y);\nr = d(2:end,2)'/4;\nk = [1 2];\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    vectors = {"y": np.array([[0.1], [np.nan], [3]]), "r": np.array([[4.0, 5, 6]]), "A": np.eye(2)}
    savemat(folder / "vectors.mat", vectors)
    first = [["y", "r"], [0.5, 1], [None, 2], [None, None], [3, 4]]
    second = [["Title"], [None, "r", "y", "x"], *([None, n, n / 8, 9] for n in range(1, 6))]
    late = [["y", "r"], [None, None], [None, 2], [3, 4], [5, 6]]
    dated = [[None, "y", "r"], ["1999Q4", 1, 2], ["2000Q1", 3, 4], ["2000Q2", 5, 6]]
    write_workbook(folder / "book.xlsx", first=first, second=second, late=late, dated=dated)
    return {
        **{name.split(".")[0]: (name, None, None) for name in texts},
        "no extension": ("vectors", None, None),
        "first sheet": ("book", None, None),
        "range": ("book.xlsx", "second", "B2:C5"),
        "range past the end": ("book.xlsx", "second", "B2:D50"),
        "range on the first sheet": ("book.xlsx", None, "A1:B3"),
        "empty first row": ("book.xlsx", "late", None),
        "dated sheet": ("book.xlsx", "dated", None),
        "range of a csv file": ("plain.csv", "second", "A1:C2"),
    }
