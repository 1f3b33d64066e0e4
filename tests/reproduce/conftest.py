import pytest

from pyl1._tools.reproduce import simulations
from pyl1._tools.reproduce.record import printed_tables


@pytest.fixture
def only_cell(monkeypatch):
    """Cuts Tables 5 to 8 down to one cell, to save time. A difference there is one in the whole table too."""

    def keep(levels, rows):
        tables = dict(printed_tables())
        for name in ("table5", "table6", "table7", "table8"):
            (line,) = (line for line in tables[name]["rows"].splitlines() if line.startswith(f"{levels} {rows} "))
            tables[name] = tables[name] | {"rows": line}
        monkeypatch.setattr(simulations, "printed_tables", lambda: tables)

    return keep
