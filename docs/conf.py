"""Sphinx's settings for `make docs`."""

import sys
from pathlib import Path

import epa

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = "EPA"
release = epa.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "reference",
]

myst_heading_anchors = 4  # the same anchors as on GitHub, so that the pages' links work in both places
default_role = "literal"  # docstrings put code in single backticks
smartquotes = False  # they would turn --flag into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give each type in words
autodoc_preserve_defaults = True
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False  # which would repeat one description for each parameter that shares it
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"EPA {release}"
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False
