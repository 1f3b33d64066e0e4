"""The exceptions and warnings that pyl1 raises."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class ConvergenceError(ValueError):
    """An iterative method found no answer that it could stand behind."""


class RankWarning(UserWarning):
    """Some columns depend on earlier ones and got coefficient 0."""


class NotCompiledWarning(UserWarning):
    """pyl1 was installed without its Fortran and is using a slower substitute."""
