"""Networks and answers, and the folders that they are saved in.

`save` writes a result folder, with result.json from `manifest`. `files` reads its tables back, `verification`
checks them, and `load` makes a `Network` of them. `witness` and `certificate` do the same for `epa check`.
"""
