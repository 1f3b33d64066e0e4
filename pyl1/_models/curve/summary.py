"""The text of `CurveFit.summary`."""

import inspect
import textwrap
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.display import Text, text_table
from ..._base.errors import InferenceWarning, callers_stack_level
from ..._base.inputs import Floats
from ..._base.text import printable
from ..resampling import Bootstrap

_WIDTH_OF_A_NOTE = 100


def coefficient_names(model: Callable[..., Any], count: int) -> list[str]:
    """The model's own names for its arguments after x. Those that it takes as *b are b[0], b[1] and so on."""
    try:
        parameters = list(inspect.signature(model).parameters.values())
    except (TypeError, ValueError):  # a compiled function may have no signature
        parameters = []
    named = [one.name for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)][1:]
    rest = next((one.name for one in parameters[1:] if one.kind is one.VAR_POSITIONAL), "coef")
    return [*named, *(f"{rest}[{place}]" for place in range(count))][:count]


def summary_text(heading: str, names: list[str], coef: Floats, resample: Callable[[], Bootstrap], level: float) -> Text:
    """It has no t or P: zero is seldom a meaningful value of a curve's coefficient."""
    with warnings.catch_warnings(record=True) as caught:  # the doubts, to be notes as well
        warnings.simplefilter("always", InferenceWarning)
        found = resample()
        figures = np.column_stack([found.standard_errors, found.conf_int(level)])
    for one in caught:
        warnings.warn(one.message, stacklevel=callers_stack_level())
    header = ["term", "coefficient", "error (bootstrap)", f"{100 * level:g}% from", "to"]
    rows = [
        [name, f"{one:.7g}", *(f"{x:.6g}" for x in row)] for name, one, row in zip(names, coef, figures, strict=True)
    ]
    runs = len(found.samples) + found.failed
    failures = f"{found.failed:,} of {runs:,} resamples could not be fitted, and are left out" if found.failed else None
    notes = filter(None, [*(str(one.message) for one in caught if one.category is InferenceWarning), failures])
    filled = [textwrap.fill(printable(f"Note: {note}."), _WIDTH_OF_A_NOTE) for note in notes]
    return Text("\n\n".join([heading, text_table(header, rows, right=range(1, 5)), *filled]))
