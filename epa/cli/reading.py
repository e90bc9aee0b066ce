"""The commands `info` and `pattern`."""

COMMANDS = ()
