"""A Sphinx extension. A link to a file of the checkout leads, in the site, to a highlighted copy of that file.

A name in docs/api.md links to the file of its docstring, and leads in the site to that docstring itself.
"""

import posixpath
import re
from pathlib import Path

from jinja2 import Template
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound
from sphinx.application import Sphinx
from sphinx.util import logging

_LISTING = Template((Path(__file__).parent / "templates/listing.html").read_text(encoding="utf-8"))
_PUBLIC_NAME = re.compile(r"\[(`pyl1\.[\w.]+`)\]\([^)]+\.py\)")
# Code is matched only so that what looks like a link inside it is passed over.
_CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`]*`|\]\((?P<target>[^)#:\s]+)(?:#L(?P<line>\d+))?\)", re.S | re.M)
_LEFT_TO_SPHINX = (".md", ".png", ".svg")


def _copy(app: Sphinx, name: str) -> None:
    file, page = app.srcdir / name, app.outdir / f"{name}.html"
    try:
        lexer = get_lexer_for_filename(file.name, stripnl=False)
    except ClassNotFound:
        lexer = TextLexer(stripnl=False)
    formatter = HtmlFormatter(linespans="L")
    text = _LISTING.render(
        name=name,
        home="../" * name.count("/") + "index.html",
        colours=formatter.get_style_defs(".highlight"),
        code=highlight(file.read_text(encoding="utf-8"), lexer, formatter),
    )
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(text, encoding="utf-8")


def _relink(app: Sphinx, page: str, source: list[str]) -> None:
    def to_copy(link: re.Match[str]) -> str:
        target, line = link["target"], link["line"]
        if not target or target.endswith(_LEFT_TO_SPHINX):
            return link[0]
        name = posixpath.normpath(posixpath.join(posixpath.dirname(page), target))
        if (app.srcdir / name).is_file() and not name.startswith(("../", "/")):
            _copy(app, name)
        else:
            logging.getLogger(__name__).warning("the link to %s leads to no file of the checkout", name, location=page)
        return f"]({target}.html{f'#L-{line}' if line else ''}){{.external}}"  # which MyST leaves as it is

    if page == "docs/api":
        source[0] = _PUBLIC_NAME.sub(r"{py:obj}\1", source[0])
    source[0] = _CODE_OR_LINK.sub(to_copy, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _relink)
