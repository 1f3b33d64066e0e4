"""Answers R's spellings with ours, where Python would refuse them obscurely or take them to mean something else."""

import ast
import re
from collections.abc import Container, Hashable, Sequence

import numpy as np

from ..._base.errors import InputError

_OURS_OF_RS = {
    "factor as.factor as.character": "C(g), or C(g, levels=['b', 'a']) to order the levels",
    "ordered as.ordered": "C(g, contr.poly)",
    "relevel": "C(g, Treatment('b')), where 'b' is the reference level",
    "interaction": "C(g):C(h)",
    "as.numeric as.double as.integer": "the column alone for numbers or booleans, and g.astype(float) for labels",
    "c": "a list, such as [1, 2]",
    "ifelse": "np.where(x > 0, a, b)",
    "pmin": "np.minimum(a, b)",
    "pmax": "np.maximum(a, b)",
    "ceiling": "np.ceil(x)",
    "cut": "C(np.digitize(x, [10, 20], right=True))",
    "offset": "the offset into the response, as in I(y - z) ~ x",
    "mean sd": "center(x) or scale(x), which remember the fit's mean and deviation",
    "s rcs": "ns(x, df=4) or bs(x, df=5)",
    "is.na": 'nothing, and pass missing="drop"; or make the indicator a column of the data',
}
_FUNCTIONS = {name: ours for names, ours in _OURS_OF_RS.items() for name in names.split()}
_SYNTAX = {
    r"\bsplines::": "ns(x, df=4) or bs(x, df=5), with no package",
    r"\bBoundary\.knots\b": "lower_bound= and upper_bound=",
    r"%in%": "x:g for a nested term, or I(g.isin(['a', 'b']))",
    r"%/%": "//",
    r"%%": "%",
    r"&&": "(a > 0) & (b > 0)",
    r"\|\|": "(a > 0) | (b > 0) inside I(), or C(g) for fixed effects",
    r"!(?!=)": "(b == 0) or !=",
    r"\$": "the column's name alone",
}
_CONSTANTS = {"TRUE": "True", "T": "True", "FALSE": "False", "F": "False", "NULL": "None", "NA": "np.nan"}
_QUOTED = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")
_CALLED = re.compile(r"(?<![\w.])([^\W\d][\w.]*)\s*\(")
_UNDEFINED = re.compile(r"name '(\w+)' is not defined")
_NUMBERED_REFERENCE = re.compile(r"contr\.treatment\((base=)?(\d+)\)")


def require_no_r_spelling(text: str, own_names: Container[str]) -> None:
    """For a formula's text, with placeholders for its columns. `own_names` are those that the caller defines."""
    text = _QUOTED.sub("''", text)
    for pattern, ours in _SYNTAX.items():
        if found := re.search(pattern, text):
            raise InputError(f"{found[0]} is R's spelling; write {ours}")
    for name in _CALLED.findall(text):
        if name in _FUNCTIONS and name not in own_names:
            raise InputError(f"{name}() is R's spelling; write {_FUNCTIONS[name]}")


def misread_by_python(expression: str, own_names: Container[str]) -> str | None:
    """What is wrong with a factor that Python could evaluate, but not as R does. None if nothing is."""
    for node in ast.walk(ast.parse(expression, mode="eval")):
        match node:
            case ast.BinOp(op=ast.BitXor()) if isinstance(node.right, ast.Constant | ast.UnaryOp):
                return "has ^, which in Python is exclusive or; write ** for a power"
            case ast.Call(func=ast.Name(id="log")) if "log" not in own_names and len(node.args + node.keywords) > 1:
                return "gives log a base, which NumPy's does not take; write log2(x), log10(x) or I(log(x) / log(3))"
            case ast.BinOp(op=ast.Add()) if _is_boolean(node.left) and _is_boolean(node.right):
                return (
                    "adds comparisons, which NumPy takes to mean 'or'; "
                    "write | for that, or multiply each by 1 to count them"
                )
            case ast.UnaryOp(op=ast.USub()) if _is_boolean(node.operand):
                return "negates a comparison, which pandas takes to mean 'not'; write ~ for that, or multiply it by -1"
    return None


def _is_boolean(node: ast.expr) -> bool:
    match node:
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr() | ast.BitXor() | ast.Mult()):
            return _is_boolean(node.left) and _is_boolean(node.right)
        case ast.UnaryOp(op=ast.Invert(), operand=inner) | ast.Call(func=ast.Name(id="I"), args=[inner]):
            return _is_boolean(inner)
        case ast.Compare() | ast.Call(func=ast.Attribute(attr="isin" | "between")):
            return True
    return False


def require_same_reference_in_r(expression: str, levels: Sequence[Hashable]) -> None:
    """R's contr.treatment(n, base) counts the levels, where formulaic's names one. Refuses a number that both take."""
    if not (levels and (found := _NUMBERED_REFERENCE.search(expression))):
        return
    number = int(found[2])
    in_r = levels[number - 1 : number] if found[1] else levels[: number == len(levels)]
    if in_r and in_r[0] != number:
        raise InputError(
            f"{found[0]} makes {number} the reference level here, but {in_r[0]} in R; "
            "write Treatment(...) with the level that you mean"
        )


def spelling_of_undefined(message: str) -> str | None:
    """Ours for the name in a NameError's message, if it is one of R's constants or is in NumPy."""
    name = found[1] if (found := _UNDEFINED.search(message)) else ""
    is_in_numpy = name == "pi" or isinstance(vars(np).get(name), np.ufunc)
    return f"np.{name}" if is_in_numpy else _CONSTANTS.get(name)
