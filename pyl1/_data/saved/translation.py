"""Turns a live formula into plain data. Only this module of the format knows how formulaic keeps its state."""

import ast
import builtins
import inspect
from collections import ChainMap
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..formula.encoding import FormulaEncoding
from .expressions import NUMPY_FUNCTIONS
from .fields import as_label, is_label

Tree = dict[str, Any]

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.USub: "negative", ast.UAdd: "positive"},
    ast.Invert: "invert",
}
_TRANSFORMS = ("I", "C", "center", "scale", "standardize", "poly", "bs", "ns", "cr", "cc", "exp10")
# The methods of a column that are NumPy's function of the same name, or an operator.
_METHODS = {
    **{name: name for name in ("clip", "round", "isin", "between", "astype", "map")},
    **{"abs": "absolute", "pow": "**", "eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
}


class _UnsavableError(Exception):
    """Its argument is the part of an expression that the format cannot hold."""


def describe_formula(encoding: FormulaEncoding) -> dict[str, Any]:
    if encoding.crosses_rows:
        raise InputError(
            f"the value of {encoding.crosses_rows} in one row depends on the other rows, so it cannot be saved for "
            "new ones; use center(), scale() or bs(), which remember the fit's, or make it a column"
        )
    translator, products = _Translator(encoding), []
    places: dict[Any, int] = {}
    for part in (part for entry in encoding._specification.structure for part in entry.scoped_terms if part.factors):
        factors = [places.setdefault((one.factor.factor, one.reduced), len(places)) for one in part.factors]
        products.append({"scale": float(part.scale), "factors": factors})
    try:
        return {"factors": [translator.factor(*key) for key in places], "products": products}
    except _UnsavableError as error:
        raise InputError(
            f"a saved fit holds no code, so it cannot hold {encoding._formula.spelt(ast.unparse(error.args[0]))}; "
            "work that out as a column of the data, and fit again"
        ) from None


def _call(function: str, *arguments: Tree) -> Tree:
    return {"call": function, "of": list(arguments)}


def _constant(value: Any, node: ast.AST) -> Tree:
    value = value.item() if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 else value
    if value is None or (isinstance(value, float) and not np.isfinite(value)):
        return {"special": str(value).lower()}
    if not is_label(value):
        raise _UnsavableError(node)
    return {"constant": value}


class _Translator:
    def __init__(self, encoding: FormulaEncoding) -> None:
        from formulaic.transforms import TRANSFORMS

        from ..formula.materializer import FUNCTIONS

        self._encoding, self._specification = encoding, encoding._specification
        self._places = {variable.placeholder: place for place, variable in enumerate(encoding._variables)}
        self._sparse = {variable.placeholder: term.levels for variable, term in encoding._sparse_terms.items()}
        self._namespace = ChainMap(encoding._context, FUNCTIONS, TRANSFORMS, vars(builtins))
        # A function is known by what it is and not by its name, which the user's context may give to another.
        known = {name: getattr(np, name) for name in (*NUMPY_FUNCTIONS, "where", "round", "clip", "isin", "digitize")}
        known |= {name: (TRANSFORMS | FUNCTIONS)[name] for name in _TRANSFORMS}
        self._functions = {id(function): name for name, function in known.items()}
        self._functions |= {id(abs): "absolute", id(pow): "**", id(round): "round", id(np.around): "round"}

    def factor(self, factor: Any, is_reduced: bool) -> Tree:
        """`is_reduced` says that it loses a column, since other terms span the constant."""
        node = ast.parse(factor.expr, mode="eval").body
        name = self._function(node) if isinstance(node, ast.Call) else None
        _, coding = self._specification.encoder_state.get(factor.expr, (None, {}))
        if "categories" in coding:
            labels = node.args[0] if isinstance(node, ast.Call) and name == "C" and node.args else node
            return self._categories(labels, coding, is_reduced) | {"of": self._tree(labels)}
        if isinstance(node, ast.Call) and name in ("poly", "bs", "ns", "cr", "cc") and node.args:
            return self._basis(node, name, is_reduced) | {"of": self._tree(node.args[0])}
        return {"kind": "number", "exact": self._encoding._is_rational(factor), "of": self._tree(node)}

    def _categories(self, labels: ast.expr, coding: dict[str, Any], is_reduced: bool) -> Tree:
        if many := self._sparse.get(ast.unparse(labels)):  # formulaic saw only stand-ins for these
            reference = 0 if is_reduced else None
            return {"kind": "indicators", "levels": list(map(as_label, many)), "reference": reference, "sparse": True}
        levels = list(map(as_label, coding["categories"]))
        if len(levels) == 1 and is_reduced:
            return {"kind": "indicators", "levels": levels, "reference": 0}
        matrix = np.asarray(coding["contrasts"].get_coding_matrix(reduced_rank=is_reduced), dtype=np.float64)
        has_column = matrix.any(axis=1)
        if has_column.sum() >= len(levels) - 1 and np.array_equal(matrix, np.eye(len(levels))[:, has_column]):
            reference = None if has_column.all() else int(np.argmin(has_column))
            return {"kind": "indicators", "levels": levels, "reference": reference}
        return {"kind": "contrasts", "levels": levels, "matrix": matrix.tolist()}

    def _basis(self, node: ast.Call, name: str, is_reduced: bool) -> Tree:
        """Knots and the like come from what the fit learnt, so only the other options need to be constants."""
        from formulaic.transforms import basis_spline

        state = self._state(node)
        # pyl1's bs hands its options on to formulaic's.
        signature = inspect.signature(basis_spline if name == "bs" else self._value(node.func))
        given = signature.bind_partial(*node.args, **{str(word.arg): word.value for word in node.keywords}).arguments

        def option(key: str) -> Any:
            return self._value(given[key]) if key in given else signature.parameters[key].default

        if name == "poly" and option("raw"):
            return {"kind": "powers", "degree": int(option("degree"))}
        if name == "poly":
            centres, squares = ([float(state[key][k]) for k in sorted(state[key])] for key in ("alpha", "norms2"))
            return {"kind": "polynomials", "centres": centres, "squares": squares}
        if name == "ns":
            return {"kind": "natural-spline", "knots": state["knots"], "has_first": bool(option("intercept"))}
        knots, outside = list(map(float, state["knots"])), option("extrapolation")
        if name == "bs":
            degree, has_first = int(option("degree")), bool(option("include_intercept")) and not is_reduced
            knots = knots[degree : len(knots) - degree]
            return {"kind": "b-spline", "knots": knots, "outside": outside, "degree": degree, "has_first": has_first}
        constraints = None if state["constraints"] is None else np.atleast_2d(state["constraints"]).tolist()
        shape = {"cyclic": bool(state["cyclic"]), "constraints": constraints}
        return {"kind": "cubic-spline", "knots": knots, "outside": outside} | shape

    def _state(self, node: ast.Call) -> dict[str, Any]:
        state = self._specification.transform_state.get(ast.unparse(node))
        if state is None:
            raise _UnsavableError(node)
        return state

    def _value(self, node: ast.expr) -> Any:
        """Of a literal, or of a name that is no column's."""
        match node:
            case ast.Name(id=name) if name in self._namespace and name not in self._places:
                return self._namespace[name]
            case ast.Attribute(value=owner, attr=name) if inspect.ismodule(module := self._value(owner)):
                return getattr(module, name, None)
            case ast.Constant(value=value):
                return value
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
                return -value
        raise _UnsavableError(node)

    def _function(self, node: ast.Call) -> str | None:
        try:
            return self._functions.get(id(self._value(node.func)))
        except _UnsavableError:
            return None

    def _tree(self, node: ast.expr) -> Tree:
        match node:
            case ast.Name(id=name) if name in self._places:
                return {"variable": self._places[name]}
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _call(_OPERATORS[type(op)], self._tree(left), self._tree(right))
            case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _OPERATORS:
                return _call(_OPERATORS[type(relation)], self._tree(left), self._tree(right))
            case ast.UnaryOp(op=sign, operand=inner) if type(sign) in _OPERATORS and not isinstance(
                inner, ast.Constant
            ):
                return _call(_OPERATORS[type(sign)], self._tree(inner))
            case ast.Call():
                return self._tree_of_call(node)
        return _constant(self._value(node), node)

    def _tree_of_call(self, node: ast.Call) -> Tree:
        name, arguments = self._function(node), node.args
        if name is None and isinstance(node.func, ast.Attribute):
            name, arguments = _METHODS.get(node.func.attr), [node.func.value, *arguments]
        keywords = {word.arg: word.value for word in node.keywords}
        match name, arguments, list(keywords):
            case "center" | "scale" | "standardize", [x, *_], _:
                tree, state = self._tree(x), self._state(node)
                for operator, key in (("-", "center"), ("/", "scale")):
                    tree = tree if state[key] is None else _call(operator, tree, _constant(state[key], node))
                return tree
            case "clip", [x, *limits], words if {*words} <= {"lower", "upper", "a_min", "a_max", "min", "max"}:
                sides = dict(zip(("maximum", "minimum"), limits, strict=False))
                sides |= {
                    "maximum" if word in ("lower", "a_min", "min") else "minimum": keywords[word] for word in words
                }
                tree = self._tree(x)
                for function, limit in sides.items():
                    tree = tree if ast.unparse(limit) == "None" else _call(function, tree, self._tree(limit))
                return tree
            case "round", [x, *places], [] | ["decimals"]:
                return _call("round", self._tree(x), self._tree([*places, *keywords.values(), ast.Constant(0)][0]))
            case "I", [x], []:
                return self._tree(x)
            case "exp10", [x], []:
                return _call("power", {"constant": 10.0}, self._tree(x))
            case "between", [x, low, high], []:
                return _call(
                    "&", *(_call(op, self._tree(x), self._tree(end)) for op, end in ((">=", low), ("<=", high)))
                )
            case "astype", [x, kind], [] if (wanted := self._value(kind)) in (int, float, "int", "float"):
                return _call(getattr(wanted, "__name__", wanted), self._tree(x))
            case "digitize", [x, edges], ["right"]:
                function = "digitize_right" if self._value(keywords["right"]) else "digitize"
                return _call(function, self._tree(x), *self._listed(edges))
            case "map", [x, ast.Dict(keys=keys, values=values)], [] if all(keys):
                parts = (part for pair in zip(keys, values, strict=True) for part in pair if part)
                return _call("map", self._tree(x), *map(self._tree, parts))
            case "map", [x, named], [] if type(mapping := self._value(named)) is dict:
                return _call(
                    "map", self._tree(x), *(_constant(part, node) for pair in mapping.items() for part in pair)
                )
            case "isin" | "digitize" as function, [x, listed], []:
                return _call(function, self._tree(x), *self._listed(listed))
            case str(function), _, [] if function in (*NUMPY_FUNCTIONS, *_OPERATORS.values(), "where"):
                return _call(function, *map(self._tree, arguments))
        raise _UnsavableError(node)

    def _listed(self, node: ast.expr) -> list[Tree]:
        if isinstance(node, ast.List | ast.Tuple | ast.Set):
            return list(map(self._tree, node.elts))
        if not isinstance(values := self._value(node), list | tuple | set | np.ndarray):
            raise _UnsavableError(node)
        return [_constant(value, node) for value in values]
