"""The table from the listing's names to ours."""

import re

from support import LISTING, ROOT, shared

from pyl1._tools.explain.alignment import blocks, notes, share_out
from pyl1._tools.listing import read_routines

NAMES = notes("names.toml")
KEYWORDS = r"FUNCTION|PROGRAM|SUBROUTINE|PARAMETER|DIMENSION|COMMON|INTEGER|REAL|CALL|CONTINUE|RETURN|STOP|END"
KEYWORDS += r"|READ|PRINT|GOTO|GO|TO|DO|IF|ABS"


def variables(statement):
    text = re.sub(r"^FORMAT.*|\.(EQ|NE|LT|LE|GT|GE)\.|/C1/", " ", statement.text.upper())
    return {word for word in re.findall(r"\b[A-Z]\w*", text) if not re.fullmatch(KEYWORDS, word)}


def uses(ours, lines):
    spelling = re.escape(ours).replace(r"\(", r"[(\[]").replace(r"\)", r"[)\]]")
    return any(re.search(rf"(?<!\w){spelling}(?!\w)", line.text) for line in lines)


def test_every_name_of_the_listing_is_covered():
    routines = read_routines(shared(LISTING))
    for routine, statements in routines.items():
        # A function's name is also the variable that holds its result.
        called = set(routines) - {routine} if routine == "LWMED" else set(routines)
        assert set(NAMES[routine]) == set().union(*map(variables, statements)) - called, routine


def test_every_name_of_ours_is_in_both_sources():
    for routine, entries in NAMES.items():
        pairs = [pair for block in blocks() if block.routine == routine for pair in block.pairs if pair.python]
        for ours in [ours for entry in entries.values() for ours in entry["ours"]]:
            assert all(uses(ours, lines) for lines in zip(*pairs, strict=True)), (routine, ours)


def test_each_pair_of_names_meets_in_a_statement_and_its_twin():
    meetings = {routine: [] for routine in NAMES}
    for block, statements in share_out(read_routines(shared(LISTING))).items():
        for place, numbers in block.printed_twins.items():
            twins = [line for line in block.python if line.number in numbers]
            meetings[block.routine].append((variables(statements[place]), twins))
    apart = [
        (routine, name, ours)
        for routine, entries in NAMES.items()
        for name, entry in entries.items()
        for ours in entry["ours"]
        if not any(name in theirs and uses(ours, twins) for theirs, twins in meetings[routine])
    ]
    # The listing tests M2 at the foot of a loop, which the next block holds.
    assert apart == [("BL1", "M2", "m - 2")]


def test_the_glossary_shows_the_same_names():
    section = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").partition("## The listing's names\n")[2]
    shown = {
        routine: {name: re.findall(r"`(.*?)`", ours) for name, ours in re.findall(r"`(\w+)` → ([^,]*)", pairs)}
        for routine, pairs in re.findall(r"^\| ([A-Z]\w+) \| (.*) \|$", section, re.M)
    }
    assert shown == {routine: {name: one["ours"] for name, one in names.items()} for routine, names in NAMES.items()}
