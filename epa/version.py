"""The version of the program. Stored files have their own, in `epa.io.formats`."""

VERSION = "0.3.0"
