"""A Sphinx extension. A link to a file of the checkout leads, in the site, to a highlighted copy of that file."""

from pathlib import Path

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]


def _copy(file: Path, page: Path) -> None:
    try:
        lexer = get_lexer_for_filename(file.name)
    except ClassNotFound:
        lexer = TextLexer()
    formatter = HtmlFormatter(full=True, title=file.name, linenos="inline", lineanchors="L", encoding="utf-8")
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_bytes(highlight(file.read_text(encoding="utf-8"), lexer, formatter))


def _relink(app: Sphinx, document: nodes.document) -> None:
    for link in list(
        document.findall(lambda node: isinstance(node, addnodes.download_reference | addnodes.pending_xref))
    ):
        target, _, line = link["reftarget"].partition("#L")
        if not target.startswith("../"):
            continue
        name = target.removeprefix("../")
        if not (ROOT / name).is_file():
            logging.getLogger(__name__).warning("the link to %s leads to no file", target, location=link)
            continue
        _copy(ROOT / name, Path(app.outdir) / "source" / f"{name}.html")
        link.replace_self(
            nodes.reference("", "", *link.children, refuri=f"source/{name}.html" + f"#L-{line}" * bool(line))
        )


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _relink, priority=100)  # before Sphinx collects such links as downloads
