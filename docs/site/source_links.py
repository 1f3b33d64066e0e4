"""A Sphinx extension. A link to a file of the checkout leads, in the site, to a highlighted copy of that file."""

import re
from pathlib import Path

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound
from sphinx.application import Sphinx
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
_MARK_THE_LINKED_LINE = "span:target { display: block; background: #fff3b0; scroll-margin-top: 8em; }"
_LINK = re.compile(r"\]\(\.\./(?P<name>[^)#]+)(?:#L(?P<line>\d+))?\)")


def _copy(file: Path, page: Path) -> None:
    try:
        lexer = get_lexer_for_filename(file.name)
    except ClassNotFound:
        lexer = TextLexer()
    formatter = HtmlFormatter(full=True, title=file.name, linenos="inline", linespans="L", encoding="utf-8")
    page.parent.mkdir(parents=True, exist_ok=True)
    text = highlight(file.read_text(encoding="utf-8"), lexer, formatter).decode()
    page.write_text(text.replace("</style>", f"{_MARK_THE_LINKED_LINE}</style>", 1), encoding="utf-8")


def _relink(app: Sphinx, page: str, source: list[str]) -> None:
    def to_copy(link: re.Match[str]) -> str:
        name, line = link["name"], link["line"]
        if (ROOT / name).is_file():
            _copy(ROOT / name, Path(app.outdir) / "source" / f"{name}.html")
        else:
            logging.getLogger(__name__).warning("the link to %s leads to no file", name, location=page)
        return f"](source/{name}.html{f'#L-{line}' if line else ''}){{.external}}"  # which MyST leaves as it is

    source[0] = _LINK.sub(to_copy, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _relink)
