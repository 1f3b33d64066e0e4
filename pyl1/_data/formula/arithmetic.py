"""Works out a factor such as I(x ** 2 / 10) in fractions, so that an exact fit is one of the numbers as given."""

import ast
import operator
from collections.abc import Callable, Container
from fractions import Fraction
from typing import Any

from ..._base.errors import InputError

# Higher powers of a fraction grow too long for exact work.
_HIGHEST_POWER = 100
_OPERATIONS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


def is_rational(expression: str, variables: Container[str]) -> bool:
    """Whether it has only those variables, numerals, + - * / and whole powers."""

    def check(node: ast.AST) -> bool:
        match node:
            case ast.Name(id=name):
                return name in variables
            case ast.Constant(value=int() | float() as value):
                return not isinstance(value, bool) and abs(value) < float("inf")
            case ast.Call(func=ast.Name(id="I"), args=[inner], keywords=[]):
                return check(inner)
            case ast.BinOp(left=base, op=ast.Pow(), right=power):
                return check(base) and _is_small_whole_number(power)
            case ast.BinOp(left=left, op=operation, right=right):
                return type(operation) in _OPERATIONS and check(left) and check(right)
            case ast.UnaryOp(op=operation, operand=inner):
                return type(operation) in _OPERATIONS and check(inner)
        return False

    return check(ast.parse(expression, mode="eval").body)


def _is_small_whole_number(node: ast.AST) -> bool:
    node = node.operand if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) else node
    return isinstance(node, ast.Constant) and type(node.value) is int and node.value <= _HIGHEST_POWER


def evaluate(expression: str, variables: dict[str, Any]) -> Any:
    """For an expression that `is_rational`, on arrays of Fractions. A numeral is the decimal that it spells."""

    def value_of(node: Any) -> Any:
        if isinstance(node, ast.Name):
            return variables[node.id]
        if isinstance(node, ast.Constant):
            return Fraction(repr(node.value))
        if isinstance(node, ast.Call):
            return value_of(node.args[0])
        operands = [node.operand] if isinstance(node, ast.UnaryOp) else [node.left, node.right]
        return _OPERATIONS[type(node.op)](*map(value_of, operands))

    try:
        return value_of(ast.parse(expression, mode="eval").body)
    except ZeroDivisionError:
        raise InputError("the formula divides by zero") from None
