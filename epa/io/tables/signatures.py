"""Recognise a file's format by its first bytes, so that an unsupported one is refused by name."""

import io
import re
import zipfile

from epa.errors import InputError

ZIP, PARQUET, NPY = b"PK\x03\x04", b"PAR1", b"\x93NUMPY"

_UNPACK, _AS_CSV = "unpack it and give one of its files", "save the table as CSV"
_NEVER_LOADED = "it could run code and is never loaded, so save the data as CSV or .npz"
_NOT_READ = (  # how it starts, what it is, and what to do
    (rb"(?s:.{257})ustar(?:\x0000|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", "unpack it first"),
    (rb"\x80[\x02-\x05]|\([dl]p0\n|c(?:copy_reg|numpy[.\w]*)\n_reconstruct", "a pickle", _NEVER_LOADED),
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 (HDF5) file", "save it with save('-v7', …)"),
    (rb"# Created by Octave", "an Octave text file", "save it with save('-v7', …)"),
    (rb"\x89HDF\r\n", "an HDF5 file", "save the data as CSV or .npz"),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "save the table with write.csv"),
    (rb"\$FL[23]@", "an SPSS file", _AS_CSV),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00", "a Stata file", _AS_CSV),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _AS_CSV),
    (rb"SQLite format 3\x00", "an SQLite database", _AS_CSV),
    (rb"ARROW1\x00|FEA1\x00", "a Feather file", "save the table as Parquet or CSV"),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", "save the graph as GraphML"),
    (rb"%PDF-\d", "a PDF file", _AS_CSV),
    (rb"\{\\rtf1", "an RTF file", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", _AS_CSV),
    (rb"\xd0\xcf\x11\xe0", "an old or locked Excel file", "save it as xlsx or CSV"),
)
_ZIPPED_NOT_READ = (  # the name of a member
    (r"(?:.*/)?data\.pkl", "a PyTorch file", _NEVER_LOADED),
    (r"mimetype", "an OpenDocument file", "save it as xlsx or CSV"),
    (r"word/document\.xml", "a Word document", _AS_CSV),
    (r"Index/Document\.iwa", "a Numbers file", "save it as xlsx or CSV"),
)
_TEXT_NOT_A_TABLE = {
    "HTML": rb"\s*<(?:!doctype html|html|table)\b",
    "XML": rb"\s*<(?:\?xml|graphml|gexf)\b",
    "a Matrix Market file": rb"\s*%+ ?MatrixMarket",
    "a Pajek file": rb"\s*\*(?:vertices|network)\b",
    "a GML file": rb"\s*(?:creator.*+\s*+)?(?:version.*+\s*+)?graph\s*\[",
    "a LIBSVM file": rb"(?:\d+ \d+ \d+\n)?[-+\d,]+(?: \d+:[-+.\de]+){2}",
    "YAML": rb"(?:---\n)?(?:[^\n,;\t]+:\n *- \S|- \w+: .*\n  \w+:)",
    "SQL": rb"\s*(?:--.*+\s*+)*+(?:create table|insert into|drop table) ",
}


def refuse_foreign_table(text: bytes, source: str) -> None:
    for what, start in _TEXT_NOT_A_TABLE.items():
        if re.match(start, text, re.IGNORECASE):
            raise InputError(f"{source} is {what}, which is not read as people; {_AS_CSV}")


def refuse_foreign(data: bytes, source: object) -> None:
    found = [(what, fix) for start, what, fix in _NOT_READ if re.match(start, data)]
    if names := zipped_names(data):
        found += [
            (what, fix) for name, what, fix in _ZIPPED_NOT_READ if any(map(re.compile(name).fullmatch, names))
        ]
    if found:
        raise InputError(f"{source} is {found[0][0]}, which is not read; {found[0][1]}")


def zipped_names(data: bytes) -> list[str]:
    return zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(ZIP) else []


def is_parquet(data: bytes) -> bool:
    return data.startswith(PARQUET) and data.endswith(PARQUET)


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def holds_arrays(data: bytes) -> bool:
    """Return whether the bytes are a .npy, .npz or .mat file."""
    names = zipped_names(data)
    return data.startswith(NPY) or is_mat(data) or (bool(names) and all(n.endswith(".npy") for n in names))
