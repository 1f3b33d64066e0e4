"""What became of one case."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from ..golden import Case
from ..golden._internal import difficulty
from ._protocol import Answer

CANNOT_TELL, REFUSED, UNSUPPORTED = "cannot tell", "refused", "unsupported"
EXCESS, BITS = "excess", "bits"

# To be ranked beside the wrong answers, a failure with no excess is given one. These are conventions.
_HARM_OF_NO_ANSWER, _HARM_OF_A_FALSE_CLAIM = 1.0, 0.01


@dataclass
class Result:
    """What became of one case.

    Attributes
    ----------
    case : pyl1.golden.Case
        The input.
    kind : str
        'pass'; or a failure: 'wrong', 'crash', 'hang' or 'unreadable'. At level optimal three more are neither:
        'cannot tell', where rounding could explain the excess; 'refused', where the input has no answer; and
        'unsupported', where the solver says that it does not offer what the case needs.
    message : str
        The reason for any kind but 'pass'.
    on_skip_list : bool
        Whether the case is known to fail.
    slips : tuple of str
        The known slips that would give this very answer, or that would crash or hang a port here.
    shrunk : pyl1.golden.Case or None
        A smaller input that fails in the same way.
    saved_to : str or None
        The file to which `pyl1 check` wrote that input.
    answer : object or None
        What the port said, if it could be read.
    excess : float or None
        At level optimal, the fraction of the minimum by which the answer's objective exceeds it. Where the minimum is
        zero or nearly so, it is a fraction of the spread of y.
    seconds : float
        How long the port took.
    slips_ruled_out : tuple of str
        For a pass, the slips suspected of other failures that would have failed this case.
    is_examined : bool
        False for a failure that was too large for slips to be tried on it.
    flaw : str or None
        What made an answer wrong: its 'excess', or its 'objective', 'basis' or 'dual'; at level faithful, its 'bits'.
    smallest : Result or None
        What became of `shrunk`, when it was run again by itself.
    earlier : tuple of pyl1.golden.Case
        If the case passes alone: those that the same process must answer first for it to fail.
    needs : str or None
        If the input alone does not fail: what else it takes.
    replay : str or None
        The `pyl1 check` command that shows this failure again, if that command found it.

    Examples
    --------
    >>> from pyl1 import classic
    >>> from pyl1.check import check_function
    >>> report = check_function(classic.bl1s, "bl1s", level="optimal", data=([8, 6, 0], [1, 2, 2]))
    >>> report.results[0].kind
    'wrong'
    """

    case: Case = field(repr=False)
    kind: str
    message: str
    on_skip_list: bool = False
    slips: tuple[str, ...] = ()
    shrunk: Case | None = field(default=None, repr=False)
    saved_to: str | None = None
    answer: Answer | None = field(default=None, repr=False)
    excess: float | None = None
    seconds: float = field(default=0.0, repr=False, compare=False)
    slips_ruled_out: tuple[str, ...] = field(default=(), repr=False)
    is_examined: bool = field(default=True, repr=False)
    flaw: str | None = field(default=None, repr=False)
    smallest: "Result | None" = field(default=None, repr=False)
    earlier: tuple[Case, ...] = field(default=(), repr=False)
    needs: str | None = field(default=None, repr=False)
    replay: str | None = field(default=None, repr=False)

    @cached_property
    def difficulty(self) -> str:
        """'ordinary' or 'extreme', by the case's data alone."""
        return difficulty(self.case)

    @property
    def harm(self) -> float:
        """What failures are ranked by: the excess. No usable answer counts as 1, and a false claim as 0.01."""
        if self.flaw == EXCESS and self.excess is not None:
            return self.excess
        if not self.failed:
            return 0.0
        return _HARM_OF_NO_ANSWER if self.flaw in (None, BITS) else _HARM_OF_A_FALSE_CLAIM

    @property
    def symptom(self) -> str:
        """What failures of one kind share: the flaw, or else the message without its numbers."""
        if self.flaw or self.kind == "hang":
            return self.flaw or ""
        return re.sub(r"[-+]?\d[\w.,+-]*", "", self.message.partition("; parts from")[0])

    @property
    def verdict(self) -> str:
        """The kind, or for a case on the skip list 'skipped' or 'unexpected pass'."""
        if not self.on_skip_list:
            return self.kind
        return "unexpected pass" if self.kind in ("pass", REFUSED) else "skipped"

    @property
    def failed(self) -> bool:
        """Whether this case fails the check."""
        return self.verdict not in ("pass", "skipped", CANNOT_TELL, REFUSED, UNSUPPORTED)

    @property
    def explanation(self) -> str:
        """The reason for the verdict."""
        return "it passes, so take it off the skip list" if self.verdict == "unexpected pass" else self.message
