"""What became of one case."""

from dataclasses import dataclass, field

from ..golden import Case
from ._protocol import Answer

CANNOT_TELL, REFUSED = "cannot tell", "refused"


@dataclass
class Result:
    """What became of one case.

    Attributes
    ----------
    case : pyl1.golden.Case
        The input.
    kind : str
        'pass'; or a failure: 'wrong', 'crash', 'hang' or 'unreadable'. At level optimal two more are neither:
        'cannot tell', where rounding could explain the excess, and 'refused', where the input has no answer.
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
        At level optimal, the share of the minimum by which the answer's objective exceeds it.
    seconds : float
        How long the port took.
    slips_ruled_out : tuple of str
        For a pass, the slips suspected of other failures that would have failed this case.
    is_examined : bool
        False for a failure that was too large for slips to be tried on it.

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

    @property
    def verdict(self) -> str:
        """The kind, or for a case on the skip list 'skipped' or 'unexpected pass'."""
        if not self.on_skip_list:
            return self.kind
        return "unexpected pass" if self.kind in ("pass", REFUSED) else "skipped"

    @property
    def failed(self) -> bool:
        """Whether this case fails the check."""
        return self.verdict not in ("pass", "skipped", CANNOT_TELL, REFUSED)

    @property
    def explanation(self) -> str:
        """The reason for the verdict."""
        return "it passes, so take it off the skip list" if self.verdict == "unexpected pass" else self.message
