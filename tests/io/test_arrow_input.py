import os
import sys

import pytest
from pyarrow import csv

from epa.io.arrow_input import arrow_bytes, arrow_file

TEXT = b"a,b\n1,2\n"


def test_arrow_holds_no_reference_to_the_bytes_that_it_reads():
    data = bytes(bytearray(TEXT))
    references = sys.getrefcount(data)
    source = arrow_bytes(data)
    assert sys.getrefcount(data) == references
    assert csv.read_csv(source).to_pydict() == {"a": [1], "b": [2]}
    assert arrow_bytes(b"").read() == b""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_is_read_whatever_its_name(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.gz")
    path.write_bytes(TEXT)
    with arrow_file(path) as file:
        assert file.read() == TEXT
    with pytest.raises(FileNotFoundError):
        arrow_file(tmp_path / "missing")
