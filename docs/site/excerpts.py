"""A Sphinx extension. It gives the search page the text of every page, from which excerpts.js takes its excerpts.

The text is written as a script, since a page that is opened from a folder may load a script but may not fetch a file.
"""

import json
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def _passages(node: nodes.Element, anchors: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each paragraph, table row and block of code, with the anchors of what encloses it, innermost first."""
    if isinstance(node, nodes.section):
        anchors = (*node["ids"], *anchors)
    elif isinstance(node, addnodes.desc):
        anchors = (*node[0]["ids"], *anchors)
    if isinstance(node, nodes.row):
        yield anchors, " · ".join(filter(None, (cell.astext() for cell in node.children)))
    elif isinstance(node, nodes.paragraph | nodes.literal_block | nodes.doctest_block):
        yield anchors, node.astext()
    else:
        for child in node.children:
            yield from _passages(child, anchors)


def _write_passages(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        pages = {
            f"{page}.html": [
                (anchors, " ".join(text.split())) for anchors, text in _passages(app.env.get_doctree(page))
            ]
            for page in sorted(app.env.found_docs)
        }
        script = f"const PASSAGES = {json.dumps(pages, separators=(',', ':'))};\n"
        (app.outdir / "_static/passages.js").write_text(script, encoding="utf-8")


def _add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file("passages.js")
        app.add_js_file("excerpts.js")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _add_scripts)
    app.connect("build-finished", _write_passages)
