"""Files of people with their skills, attributes or endorsements.

A table goes through these modules in turn:

1. `files` opens it, and `header` finds the row on which it starts.
2. `other_rows` and `surveys` drop the rows that are not people.
3. `evidence` classifies each column by its cells.
4. `roles` decides the table's form, and which columns hold the people and the skills.
5. `reading` turns those columns into a `People`.

What the user has said is in a `Request`, and always wins. A step that finds two plausible readings raises an
`InputError` that offers the option for each.
"""
