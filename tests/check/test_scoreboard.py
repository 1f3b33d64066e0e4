"""The scoreboard prints a failure only if it is confirmed apart from the judge."""

from fractions import Fraction

import pytest
from support import python_port, saying

from evidence.confirmation import confirmed

# With tau 0.25, the objective is 5.5 from 1 to 2, and 9.5 at 4.
TEXT = "quantile double 4 1 0.25\n1 1 1\n2 1 1\n4 1 1\n8 1 1\n"


@pytest.mark.parametrize(
    ("port", "text", "found"),
    [
        (saying("coef 4"), TEXT, "It gives (4), with objective 9.5; (1) has 5.5."),
        (saying("coef 1.5"), TEXT, None),
        (saying("coef nan"), TEXT, "It gives `nan`."),
        (saying("refused: singular"), TEXT, "It refuses, though the columns are independent: `singular`."),
        (saying("refused: singular"), "quantile double 1 1 0.25\n1 0 1\n", None),
        (python_port("raise SystemExit(3)"), TEXT, "It ends with exit status 3."),
    ],
)
def test_only_a_failure_is_confirmed(port, text, found):
    assert confirmed(port, text, [Fraction(1)]) == found
