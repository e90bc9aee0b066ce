"""Graph files. Each format has one reader, which returns a `Listing`.

`files` detects the format, calls its reader, and builds the `Graph` from the listing.
"""
