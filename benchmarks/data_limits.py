"""Time and memory to refuse data files past each limit: `python -m benchmarks.data_limits`.

Each file is read in a new process. The time leaves out the import of the package; the peak of
memory includes it.
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from scipy.io import savemat

READ = """
import re, sys, time
from pymc_dsge import DataError, read_data
start = time.perf_counter()
try:
    outcome = f"read {read_data(sys.argv[1]).shape}"
except DataError as error:
    outcome = str(error).replace(sys.argv[1], "")[:70]
seconds = time.perf_counter() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
print(f"{seconds:5.2f} s {peak:4.0f} MB {outcome}")
"""
CELL = b'<c r="%s"><v>1</v></c>'


def workbook(chunks, part="xl/worksheets/sheet1.xml", before=b"</sheetData>"):
    def write(path):
        book = openpyxl.Workbook()
        for row in (["y"], [1]):
            book.active.append(row)
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        head, tail = parts.pop(part).replace(b"A1:A2", b"A1:XFD1048576").split(before)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
            with archive.open(part, "w") as stream:
                stream.writelines([head, *chunks, before, tail])

    return write


def repeated(line, times, head=b"y\n"):
    return lambda path: path.write_bytes(head + line * times)


def sparse_rows(column, count):
    return [b'<row r="%d">%s</row>' % (n, CELL % b"%s%d" % (column, n)) for n in range(3, count)]


FILES = {
    "60 MB.csv": repeated(b"1\n", 30_000_000),
    "24 million rows.csv": repeated(b"1\n", 24_000_000),
    "24 million rows in GBK.csv": repeated(b"1\n", 24_000_000, "产出\n".encode("gbk")),
    "24 million columns.csv": repeated(b"1,", 24_000_000, b"y,r\n"),
    "1.9 million columns.csv": repeated(b"1,", 1_900_000, b"y,r\n"),
    "20 million cells.txt": repeated(b"1 " * 200 + b"\n", 99_000, b"y " * 200 + b"\n"),
    "one long row at the end.csv": repeated(b"1,", 9000, b"y,r\n" + b"1,2\n" * 99_000),
    "1 GB unpacked.xlsx": workbook([b" " * 10**7] * 100),
    "20 million cells.xlsx": workbook([b"<row>" + b"<c/>" * 1000 + b"</row>"] * 20_000),
    "declares every cell.xlsx": workbook([]),
    "last cell filled.xlsx": workbook([b'<row r="1048576">%s</row>' % (CELL % b"XFD1048576")]),
    "far column filled.xlsx": workbook(sparse_rows(b"NTP", 99_000)),
    "19 million styles.xlsx": workbook([b"<xf/>" * 10**6] * 19, "xl/styles.xml", b"</cellXfs>"),
    "13 MB.xls": repeated(b"\0", 13_000_000, b"\xd0\xcf\x11\xe0"),
    "400 MB unpacked.mat": lambda x: savemat(x, {"y": np.zeros(50_000_000)}, do_compression=True),
    "5 million rows.mat": lambda x: savemat(x, {"y": np.zeros(5_000_000)}),
    "10 billion rows.m": repeated(b"", 0, b"y = zeros(1e10, 1);"),
    "40 MB.m": repeated(b"1\n", 20_000_000),
    "4.9 million rows.m": lambda x: x.write_bytes(b"y = [" + b"1\n" * 4_900_000 + b"];"),
    "4 million rows.dta": lambda x: pd.DataFrame({"y": np.zeros(4_000_000)}).to_stata(x),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FILES.items():
            write(path := Path(folder, name))
            print(f"{name:30}", end="", flush=True)
            subprocess.run([sys.executable, "-W", "ignore", "-c", READ, path], check=True)
            path.unlink()
