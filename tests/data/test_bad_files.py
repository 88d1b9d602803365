"""Files that are too large, and a seeded fuzz. FUZZ_FILES sets the number for each format."""

import os
import random
import zipfile
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from pymc_dsge import DataError, DSGEError, read_data
from pymc_dsge.data import read_observables
from tests.data.files import rewrite, write_workbook, write_xls

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["Title"], ["date", "y", "r"], *([date(1999, m, 1), m / 8, -m] for m in (1, 4, 7, 10))]
TEXTS = {
    "dated.csv": 'Title\ndate;y;r\n;%;%\n1999:4;0,5;"1.234,5"\n2000:1;NA;2\n2000:2;1;3\nNote\n',
    "pairs.csv": "year,quarter,y,r\n1999,4,1,2\n2000,1,3,4\n,2,5.5,6\n",
    "wide.csv": ",1999Q4,2000Q1,2000Q2\ny,1,2,3\nr,4,:,6\n",
    "years.csv": "Line,,1999,,2000\nLine,,Q3,Q4,Q1\n1,y,1,2,3\n2,r,4,5,6\n",
    "sdmx.csv": "KEY,TIME_PERIOD,OBS_VALUE\ny,2000-Q1,1\nr,1999-Q4,2\ny,1999-Q4,3\nr,2000-Q1,4\n",
    "long.csv": "date,name,value\n1999,y,1\n1999,r,2\n2000,y,3\n2000,r,4\n",
    "fred.csv": "y,,r,\nlin,,lin,\ndate,value,date,value\n1999Q4,1,2000Q1,2\n2000Q1,3,,\n",
    "summed.csv": "n,y,r,t\n" + "".join(f",{n},2.{n},199{n}\n" for n in range(7)) + "Sum,21,,\n",
    "plain.txt": "time y r\n1999.75 1 2\n2000 3 4\n2000.25 5 6\n",
    "script.m": "INIT__ = '1999Q4';\nd = [1 2\n3 4];\ny = log(d(:,1)); r = d(1:end,2)';\n",
}
PIECES = [
    *(bytes([byte]) for byte in b',;\t\r\n" .-:/019Qey\0\xff\xe9[]()<>'),
    *(text.encode() for text in ("9" * 30, "1e999", "²", "٣", "年", "NA", "1999", "\n\n", "Q1")),
]


def add_row(xml):
    return lambda sheet: sheet.replace(b"</sheetData>", xml + b"</sheetData>")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "y\n" + "1\n" * 100_000, "100,000 rows"),
        (lambda: "y," * 10_001 + "\n" + "1," * 10_001, "10,000 columns"),
        (lambda: "y," * 99 + "y\n" + ("1," * 99 + "1\n") * 20_000, "2,000,000 cells"),
        (lambda: " " * 50_000_001, "50 MB"),
    ],
)
def test_limits_on_text(tmp_path, content, message):
    (tmp_path / "d.csv").write_text(content())
    with pytest.raises(DataError, match=f"more than {message}"):
        read_data(tmp_path / "d.csv")


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        (SHEET, lambda xml: xml + b" " * 100_000_000, "100 MB once unpacked"),
        (SHEET, add_row(b'<row r="100001"><c r="A100001"><v>1</v></c></row>'), "100,000 rows"),
        (SHEET, add_row(b'<row r="9"><c r="XFD9"><v>1</v></c></row>'), "10,000 columns"),
        (SHEET, lambda xml: add_row(b"<row>" + b"<c/>" * 2_000_000 + b"</row>")(xml), "cells"),
        (SHEET, lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "XML entities"),
        ("xl/styles.xml", lambda xml: xml + b"<xf/>" * 1_000_000, "tags of formatting"),
    ],
)
def test_limits_on_workbooks(tmp_path, part, change, message):
    book = rewrite(write_workbook(tmp_path / "d.xlsx", data=ROWS), part, change)
    with pytest.raises(DataError, match=message):
        read_data(book)


def test_limits_on_variables(tmp_path):
    (tmp_path / "d.m").write_text("y = zeros(100001, 1);")
    pd.DataFrame({"y": np.zeros(100_001)}).to_stata(tmp_path / "d.dta")
    for name in ("d.m", "d.dta"):
        with pytest.raises(DataError, match="more than 100,000 rows"):
            read_data(tmp_path / name)


@pytest.mark.parametrize(("name", "limit"), [("d.m", 10), ("d.xls", 12)])
def test_formats_with_a_lower_limit(tmp_path, name, limit):
    start = b"\xd0\xcf\x11\xe0" if name == "d.xls" else b""
    (tmp_path / name).write_bytes(start + b" " * (limit * 1_000_000 + 1))
    with pytest.raises(DataError, match=f"more than {limit} MB"):
        read_data(tmp_path / name)


@pytest.mark.parametrize(("at", "byte"), [(145, 0x08), (176, 0x7F)])
def test_damage_that_would_crash_scipy(tmp_path, at, byte):
    """A real vector marked as complex, and numbers of no known type."""
    write_sample(path := tmp_path / "d.mat")
    content = bytearray(path.read_bytes())
    content[at] = byte
    path.write_bytes(content)
    with pytest.raises(DataError, match="is damaged"):
        read_data(path)


def write_sample(path):
    series = {"y": [0.5, np.nan, 2], "r": [1.0, 2, 3]}
    if path.suffix == ".xlsx":
        write_workbook(path, notes=[["Read me"]], data=ROWS)
    elif path.suffix == ".xls":
        write_xls(path, ROWS)
    elif path.suffix == ".mat":
        savemat(path, series | {"s": {"a": "text", "c": np.array([1j, "b"], dtype=object)}})
        path.write_bytes(b"MATLAB 5.0".ljust(116) + path.read_bytes()[116:])  # without the time
    elif path.suffix == ".dta":
        pd.DataFrame(series).to_stata(path, time_stamp=datetime(2000, 1, 1))
    else:
        path.write_text(TEXTS[path.name])


def mutated(content, rng, keep_length=False):
    for _ in range(rng.randint(1, 3)):
        at, piece = rng.randrange(len(content) + 1), rng.choice(PIECES)
        removed = len(piece) if keep_length else rng.randrange(5)
        content = content[:at] + piece + content[at + removed :]
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.05 else content


@pytest.mark.filterwarnings("ignore::pymc_dsge.DSGEWarning")
@pytest.mark.parametrize("name", [*TEXTS, "d.xlsx", "d.xls", "d.mat", "d.dta"])
def test_a_mutated_file_gives_data_or_a_dsge_error(tmp_path, name):
    path, rng, outcomes = tmp_path / name, random.Random(name), set()
    write_sample(path)
    original = path.read_bytes()
    for _ in range(int(os.environ.get("FUZZ_FILES", 60))):
        if path.suffix == ".xlsx":  # damage to the archive itself would only fail its checksum
            path.write_bytes(original)
            with zipfile.ZipFile(path) as archive:
                part = rng.choice([*archive.namelist(), *["xl/worksheets/sheet2.xml"] * 9])
            rewrite(path, part, lambda xml: mutated(xml, rng, keep_length=True))
        else:
            path.write_bytes(mutated(original, rng, keep_length=name not in TEXTS))
        for read in (read_data, lambda path: read_observables(path, ["y", "r"])):
            try:
                data = read(path)
            except DSGEError as error:
                assert name in str(error)
                outcomes.add("error")
            else:
                assert len(data)
                assert not np.isinf(data.select_dtypes("number").to_numpy()).any()
                outcomes.add("data")
    assert outcomes == {"data", "error"}
