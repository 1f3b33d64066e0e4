"""The expressions of a saved formula. Each is a tree that gives one value a row, and can call only what is listed here.

The names are part of the format: none may be removed or change its meaning.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..._base.errors import InputError
from .fields import Fields, is_number

_DEEPEST = 150
# NumPy may copy a constant into every row.
_LONGEST_TEXT = 1000
# Fractions grow with the degree of an expression, and past this they would take minutes.
_HIGHEST_EXACT_DEGREE = 1000

# The constants that JSON cannot spell.
_SPECIAL = {"inf": np.inf, "-inf": -np.inf, "nan": np.nan, "none": None}

# Python's operators, and not NumPy's functions of the same meaning, since x**2 and power(x, 2) may round differently.
OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}
NUMPY_FUNCTIONS = (
    *("absolute", "fabs", "sign", "negative", "positive", "reciprocal", "square", "sqrt", "cbrt", "hypot"),
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logaddexp", "power", "float_power"),
    *("sin", "cos", "tan", "arcsin", "arccos", "arctan", "arctan2", "deg2rad", "rad2deg", "radians", "degrees"),
    *("sinh", "cosh", "tanh", "arcsinh", "arccosh", "arctanh", "floor", "ceil", "trunc", "rint", "heaviside"),
    *("add", "subtract", "multiply", "divide", "floor_divide", "remainder", "fmod"),
    *("minimum", "maximum", "fmin", "fmax", "isnan", "isfinite"),
    *("less", "less_equal", "greater", "greater_equal", "equal", "not_equal"),
    *("invert", "logical_and", "logical_or", "logical_xor", "logical_not"),
)


def _is_in(values: Any, *choices: Any) -> Any:
    wanted = set(choices)
    return np.array([value in wanted for value in values.tolist()], dtype=bool)


def _mapped(values: Any, *pairs: Any) -> Any:
    value_of = dict(zip(pairs[::2], pairs[1::2], strict=True))
    found = [value_of.get(value, np.nan) for value in values.tolist()]
    return np.array(found, dtype=None if all(map(_is_numeric, value_of.values())) else object)


# Each with its number of arguments. None is one or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (function, 2) for name, function in OPERATORS.items()},
    **{name: (getattr(np, name), getattr(np, name).nin) for name in NUMPY_FUNCTIONS},
    "where": (np.where, 3),
    "round": (np.round, 2),
    "isin": (_is_in, None),
    "digitize": (lambda values, *edges: np.digitize(values, edges), None),
    "digitize_right": (lambda values, *edges: np.digitize(values, edges, right=True), None),
    "map": (_mapped, None),
    "int": (lambda values: np.asarray(values).astype(np.int64), 1),
    "float": (lambda values: np.asarray(values).astype(np.float64), 1),
}
# The others get only numbers. Python would multiply text too, into as much memory as a file asked for.
_TAKE_LABELS = ("==", "!=", "<", "<=", ">", ">=", "equal", "not_equal", "isin", "where", "map", "int", "float")


@dataclass(frozen=True)
class Expression:
    """A call if it has a function, else a variable if it has a place, and else a constant."""

    function: str | None = None
    arguments: Sequence["Expression"] = ()
    place: int | None = None
    constant: Any = None

    @classmethod
    def read(cls, fields: Fields, variables: int, depth: int = 0) -> "Expression":
        if "variable" in fields:
            return cls(place=fields.whole("variable", 0, variables - 1))
        if "special" in fields:
            return cls(constant=_SPECIAL[fields.choice("special", _SPECIAL)])
        if "constant" in fields:
            constant = fields.content["constant"]
            is_right = (
                len(constant) <= _LONGEST_TEXT
                if type(constant) is str
                else is_number(constant) or type(constant) is bool
            )
            return cls(constant=fields.require(is_right, "constant", "a finite number, short text or a truth value"))
        if depth > _DEEPEST:
            raise InputError(f"an expression is nested more than {_DEEPEST} deep")
        function = fields.choice("call", _FUNCTIONS)
        count = _FUNCTIONS[function][1]
        parts = fields.objects("of", count or 1, count or np.inf)
        return cls(function, [cls.read(part, variables, depth + 1) for part in parts])

    def values(self, variables: Sequence[Any]) -> Any:
        """From an array of numbers or of labels for each variable."""
        if self.function is None:
            return self.constant if self.place is None else variables[self.place]
        arguments = [argument.values(variables) for argument in self.arguments]
        if self.function not in _TAKE_LABELS and not all(map(_is_numeric, arguments)):
            raise InputError(f"{self.function} takes numbers, not labels")
        if self.function in OPERATORS and all(type(argument) in (int, float) for argument in arguments):
            arguments = list(map(np.float64, arguments))  # Python's integers have no limit, as in 9**9**9
        return _FUNCTIONS[self.function][0](*arguments)

    @property
    def has_small_degree(self) -> bool:
        """Whether it is arithmetic that `fractions` can work out in good time."""
        return self._degree() <= _HIGHEST_EXACT_DEGREE

    def _degree(self) -> float:
        if self.function is None:
            return 1 if self.place is not None or is_number(self.constant) else np.inf
        if self.function == "**":
            base, power = self.arguments
            return base._degree() * max(abs(power.constant), 1) if type(power.constant) is int else np.inf
        is_rational = self.function in ("+", "-", "*", "/", "negative", "positive")
        return sum(argument._degree() for argument in self.arguments) if is_rational else np.inf

    def fractions(self, variables: Sequence[Any]) -> Any:
        """From arrays of Fractions. A constant is the decimal that it spells."""
        if self.function is None:
            return Fraction(repr(self.constant)) if self.place is None else variables[self.place]
        return _FUNCTIONS[self.function][0](*(argument.fractions(variables) for argument in self.arguments))


def _is_numeric(value: Any) -> bool:
    return type(value) is int or np.asarray(value).dtype.kind in "biuf"
