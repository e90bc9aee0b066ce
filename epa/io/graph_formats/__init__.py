"""One reader for each graph format; each returns a `Listing`."""
