"""Input for PyArrow's readers, in memory that PyArrow owns.

A reader's threads may let go of their input after the call has returned. If that input is a Python file or
Python bytes, they need the interpreter to do so, and a process that is just ending aborts
(https://github.com/apache/arrow/issues/34314).
"""

import os
from pathlib import Path
from typing import Any


def arrow_file(path: Path) -> Any:
    """Open a file for PyArrow to read. Use it in a `with` block."""
    import pyarrow as pa

    return pa.OSFile(os.fsencode(path))


def arrow_bytes(data: bytes) -> Any:
    """Return a copy of `data` for PyArrow to read."""
    import pyarrow as pa

    copy = pa.allocate_buffer(len(data))
    pa.FixedSizeBufferWriter(copy).write(data)
    return pa.BufferReader(copy)
