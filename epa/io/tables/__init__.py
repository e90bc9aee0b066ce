"""From a file as people save it to rows and columns of text.

`text` unpacks and decodes the bytes. A `Sheet` has the rows as they stand in the file, titles and comments
included. A `Table` has the rows below the header, as one `Column` for each title.
"""
