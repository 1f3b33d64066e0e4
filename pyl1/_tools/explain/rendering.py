"""Assembles the self-contained HTML page."""

import functools
import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import FortranLexer, PythonLexer

from ..._base.progress import Progress
from ..._base.shipped import MENDED_METHOD
from ..audit import Fault, faults
from ..listing import read_routines
from .alignment import MENDED, CodeBlock, blocks, mended_blocks, notes, share_out
from .runs import Index, describe
from .story import Story
from .tracer import FIELD, line_id

_FOLDER = Path(__file__).with_name("page")
_PORTS = (_FOLDER / "port" / "published.js", _FOLDER / "port" / "mended.js")
_FORMATTER = HtmlFormatter(nowrap=True)
_PUBLISHED_TABS = {"bl1s": "BL1S", "bl1": "BL1", "columns": "COL1\u20133", "lwmed": "LWMED"}
# The mended code is one file. Any function that is not named here is part of BL1.
_MENDED_TABS = {"bl1s": "BL1S", "lwmed": "LWMED", "weighted_select": "LWMED"}


def render_page(
    stories: list[Story],
    listing: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    *,
    opens_on_lesson: bool = True,
    first_code: str = "published",
) -> str:
    """Without the lesson first, it opens on the first story. The listing is only read; it is not compiled or run."""
    printed = share_out(read_routines(listing)) if listing else None
    index, runs = Index(), []
    for story in stories:
        runs.append(describe(story, index))
        if progress:
            progress(len(runs), len(stories))
    data = {
        "opensOnLesson": opens_on_lesson,
        "firstCode": first_code,
        "lines": [
            {"id": source.id, "function": source.function, "says": [FIELD.sub("{}", said) for said in source.sentences]}
            for source in index.lines
        ],
        "variables": list(index.variables),
        "runs": runs,
        "faults": {fault.number: _about(fault) for fault in faults().values()},
        "listingNames": _listing_names(),
        **notes("lesson.toml"),
    }
    # The ports go in untouched by the template, so that the page runs the very bytes that are checked.
    ports = {path.stem: Markup(path.read_text(encoding="utf-8")) for path in _PORTS}
    method = _coloured(MENDED_METHOD.read_text(encoding="utf-8"), "python")
    names = notes("names.toml")
    return _template().render(tabs=_tabs(), printed=printed, names=names, ports=ports, method=method, data=data)


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False, "ensure_ascii": False}
    environment.filters |= {"coloured": _coloured, "depth": _depth, "linked": _linked, "with_terms": _with_terms}
    environment.globals["line_id"] = line_id
    return environment.get_template("page.html.jinja")


def _tabs() -> dict[tuple[str, str], list[CodeBlock]]:
    """The blocks by code and routine."""
    tabs = {("published", tab): [b for b in blocks() if b.file == file] for file, tab in _PUBLISHED_TABS.items()}
    for tab in ("BL1S", "BL1", "LWMED"):
        tabs["mended", tab] = [block for block in mended_blocks() if _MENDED_TABS.get(block.function, "BL1") == tab]
    return tabs


def _about(fault: Fault) -> dict[str, Any]:
    return asdict(fault) | notes("examples.toml")[str(fault.number)] | {"mends": _mends(fault.number)}


def _mends(number: int) -> list[dict[str, Any]]:
    """The blocks that mend a fault. One that mends few others is the most telling, and comes first."""
    found = sorted((block for block in mended_blocks() if number in block.mends), key=lambda block: len(block.mends))
    return [{"function": b.function, "title": b.title, "line": line_id(b, b.python[0].number)} for b in found]


def _listing_names() -> dict[str, dict[str, str]]:
    """By function of the published code, and by our name for a variable: the listing's names for it."""
    by_function = {}
    for function, routine in {block.function: block.routine for block in blocks()}.items():
        theirs: dict[str, list[str]] = {}
        for name, entry in notes("names.toml")[routine].items():
            for ours in entry["ours"]:
                theirs.setdefault(ours.partition("(")[0], []).append(name)
        by_function[function] = {ours: ", ".join(names) for ours, names in theirs.items()}
    return by_function


@functools.cache
def _coloured(text: str, language: str, tags_names: bool = False) -> Markup:
    """A name needs a tag only where the pointer tells the listing's name for it."""
    lexer = PythonLexer() if language == "python" else FortranLexer()
    tagged = highlight(text.strip(), lexer, _FORMATTER).strip()
    # Punctuation, spaces and names have no colour, and their tags would be most of the markup.
    plain = "[pw]" if tags_names else "[pwn]"
    return Markup(re.sub(rf'<span class="{plain}">([^<]*)</span>', r"\1", tagged).replace(' class="n"', ""))


def _depth(text: str, block: CodeBlock, language: str) -> int:
    """How many levels a line is indented within its function."""
    siblings = mended_blocks() if block.file == MENDED else blocks()
    first = getattr(next(other for other in siblings if other.function == block.function).pairs[0], language).text
    spaces = [len(line) - len(line.lstrip()) for line in (text, first)]
    return max(0, (spaces[0] - spaces[1]) // (3 if language == "fortran" else 4))


def _with_terms(text: str) -> Markup:
    """The lesson marks *a term* where it explains it."""
    return Markup(re.sub(r"\*([^*]+)\*", r"<dfn>\1</dfn>", str(escape(text))))


def _linked(text: str) -> Markup:
    """Each fault that the text names by its number leads to its mend."""

    def link(mention: re.Match[str]) -> str:
        return re.sub(r"\d+", r'<a href="#mend=\g<0>">\g<0></a>', mention[0])

    return Markup(re.sub(r"(?:faults?|Mends) \d+(?:(?:,| and| to) \d+)*", link, str(escape(text))))
