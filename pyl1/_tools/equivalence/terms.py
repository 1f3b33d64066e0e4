"""Terms for Python. They share the runtime's table, so that a term has the same number in all three programs."""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

CONSTANT, INPUT = 0, 7
LARGER, SMALLER, SCALED = 8, 9, 10
_FUNCTIONS = {LARGER: "max", SMALLER: "min", SCALED: "scale"}
OPERATIONS = {"abs": 1, "neg": 2, "+": 3, "-": 4, "*": 5, "/": 6}
# Each comparison is the set of relations in which it is true: less 1, equal 2, greater 4, unordered 8.
COMPARISONS = {"<": 1, "<=": 3, "==": 2, "!=": 13, ">": 4, ">=": 6}

_METHODS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "<": "lt",
    "<=": "le",
    "==": "eq",
    "!=": "ne",
    ">": "gt",
    ">=": "ge",
}
_SIGNS = {code: sign for sign, code in OPERATIONS.items()}
# An expression is cut off below this depth, since its length doubles with each level.
_DEPTH_SHOWN = 5


class EndlessError(Exception):
    """The twin has made more comparisons than any run that ends."""


class Node(NamedTuple):
    operation: int
    left: int
    right: int


class TermTable:
    """The table of one library."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library
        library.make_constant.argtypes, library.value_of.restype = [ctypes.c_double], ctypes.c_double
        self._type = _term_type(library)
        self.zero = self._type(library.make_constant(0.0))  # it must be the first
        self.names: list[str] = []

    def input(self, name: str) -> Any:
        if name not in self.names:
            self.names.append(name)
        return self._type(self._library.make_term(INPUT, self.names.index(name), 0))

    def number_of(self, value: Any) -> int:
        """The twin's arrays start as plain zeros."""
        return value.number if isinstance(value, self._type) else self._library.make_constant(value)

    def apply(self, operation: int, left: Any, right: Any) -> Any:
        return self._type(self._library.make_term(operation, self.number_of(left), self.number_of(right)))

    def node(self, number: int) -> Node:
        cells = ctypes.POINTER(ctypes.c_int).in_dll(self._library, "terms")
        return Node(*cells[3 * number : 3 * number + 3])

    def value_of(self, constant: int) -> float:
        return self._library.value_of(constant)

    def text(self, number: int, depth: int = _DEPTH_SHOWN, is_operand: bool = False) -> str:
        operation, left, right = self.node(number)
        if operation in (CONSTANT, INPUT):
            return self.names[left] if operation == INPUT else f"{self.value_of(number):.9g}"
        if operation == OPERATIONS["abs"]:
            return f"|{self.text(left, depth)}|"
        if operation == OPERATIONS["neg"]:
            return f"-{self.text(left, depth, True)}"
        if depth <= 0:
            return f"t{number}"
        if operation in _FUNCTIONS:  # the power of a scaling only names a term, and would mislead
            second = "shift" if operation == SCALED else self.text(right, depth - 1)
            return f"{_FUNCTIONS[operation]}({self.text(left, depth - 1)}, {second})"
        text = f"{self.text(left, depth - 1, True)} {_SIGNS[operation]} {self.text(right, depth - 1, True)}"
        return f"({text})" if is_operand else text


def _term_type(library: ctypes.CDLL) -> Any:
    class Term:
        __slots__ = ("high", "number")

        def __init__(self, number: int) -> None:
            self.number, self.high = number, number << 32

        def __abs__(self) -> "Term":
            return magnitude(self, nothing)

        def __neg__(self) -> "Term":
            return negation(self, nothing)

        def __bool__(self) -> bool:
            return bool(self != 0)

    def as_term(value: Any) -> Term:
        return value if isinstance(value, Term) else Term(library.make_constant(value))

    def operation(code: int) -> Callable[[Term, Any], Term]:
        known: dict[int, Term] = {}  # a call into the library costs several times as much

        def method(self: Term, other: Any) -> Term:
            try:
                return known[self.high | other.number]
            except (AttributeError, KeyError):
                other = as_term(other)
                made = known[self.high | other.number] = Term(library.make_term(code, self.number, other.number))
                return made

        return method

    def comparison(truths: int) -> Callable[[Term, Any], bool]:
        compare = library.compare

        def method(self: Term, other: Any) -> bool:
            outcome = compare(truths, self.number, (other if type(other) is Term else as_term(other)).number)
            if outcome < 0:
                raise EndlessError
            return outcome == 1

        return method

    nothing, magnitude, negation = Term(0), operation(OPERATIONS["abs"]), operation(OPERATIONS["neg"])
    for sign, name in _METHODS.items():
        method: Any = comparison(COMPARISONS[sign]) if sign in COMPARISONS else operation(OPERATIONS[sign])
        setattr(Term, f"__{name}__", method)
        if sign in OPERATIONS:
            setattr(Term, f"__r{name}__", lambda self, other, method=method: method(as_term(other), self))
    return Term
