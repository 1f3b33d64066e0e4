"""Sphinx's settings. scripts/build-docs builds the site."""

import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import pyl1

sys.path.insert(0, str(Path(__file__).parent))

project, release = "pyl1", pyl1.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "source_links", "excerpts", "tables"]

# The site mirrors the checkout, so a link between docs/ and a README beside the code is the same in both.
_CODE_FOLDERS = ("benchmarks", "evidence", "examples", "fortran", "golden", "pyl1", "scripts", "tests")
root_doc = "docs/index"
include_patterns = ["README.md", "docs/**", *(f"{folder}/**.md" for folder in _CODE_FOLDERS)]
exclude_patterns = [".*", "build", "dist", "**/build"]

# So that a link to a heading is the same here as where the Markdown is read directly.
myst_heading_anchors = 6
myst_enable_extensions = ["attrs_inline"]  # for source_links.py
smartquotes_action = "D"  # dashes, but no curly quotes, since quoted words are often code
highlight_language = "text"

default_role = "py:obj"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings say what each argument may be, where the annotations say Any
napoleon_google_docstring = napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", "pyl1"
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # Sphinx would fetch each page, which a browser refuses from a folder: see excerpts.py
html_static_path, html_css_files = ["tables.css", "excerpts.js"], ["tables.css"]
templates_path, html_additional_pages = ["templates"], {"index": "redirect.html"}


def _is_left_out(app: Sphinx, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """A named tuple's fields are under Attributes already, and scikit-learn adds the set_ methods."""
    return skip or name.startswith("set_") or (member.__doc__ or "").startswith("Alias for field")


def _allow_outside_the_contents(app: Sphinx, _: Any) -> None:
    """A page beside the code is reached by links and by the search."""
    if not app.env.docname.startswith("docs/"):
        app.env.metadata[app.env.docname]["orphan"] = True


def _append_the_docstrings(app: Sphinx, page: str, source: list[str]) -> None:
    """Here, so that api.md holds no directive where it is read directly."""
    if page == "docs/api":
        source[0] += "\n```{toctree}\n:hidden:\n\nsite/reference\n```\n"


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _allow_outside_the_contents)
    app.connect("source-read", _append_the_docstrings)
    app.connect("autodoc-skip-member", _is_left_out)
