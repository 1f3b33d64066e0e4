"""The caller's columns as plain data: the kind of each, with its levels or its first date."""

from typing import Any

from ..columns import NANOSECONDS_A_DAY
from ..encoding import Encoding, Terms
from ..formula.encoding import FormulaEncoding
from ..terms import CategoryTerm, DateTerm, NumberTerm, Term
from .fields import Fields, as_label
from .products import SavedFormula
from .translation import describe_formula

_HIGHEST_DEGREE = 30
# NumPy's dates reach this far from 1970.
_MOST_DAYS = 2**63 - 1


def describe_encoding(encoding: Encoding) -> dict[str, Any]:
    formula = describe_formula(encoding) if isinstance(encoding, FormulaEncoding) else None
    return {"by_name": encoding.is_named, "variables": list(map(_describe, encoding.terms)), "formula": formula}


def restore_encoding(fields: Fields, names: list[str]) -> Encoding:
    """`names` are those of the design's columns, without the intercept."""
    terms = list(map(_restore, fields.objects("variables")))
    fields.require("formula" in fields.content, "formula", "there")  # or log(x) could pass for x
    if "formula" in fields:
        return SavedFormula(fields.object("formula"), terms, names)
    encoding = Terms(terms, fields.truth("by_name"))
    fields.require(len(encoding.names) == len(names), "names", "one for each column that the variables give")
    return encoding


def _describe(term: Term) -> dict[str, Any]:
    if isinstance(term, CategoryTerm):
        levels = list(map(as_label, term.levels))
        return {"name": term.name, "kind": "category", "levels": levels, "has_reference": term.has_reference}
    described = {"name": term.name, "kind": "number", "degree": term.degree}
    if not isinstance(term, DateTerm):
        return described
    if term.is_duration:
        return described | {"kind": "duration"}
    origin = {"day": int(term.origin_day), "nanoseconds": int(term.origin_nanoseconds)}
    return described | {"kind": "date", "origin": origin, "has_zone": bool(term.has_zone)}


def _restore(fields: Fields) -> Term:
    name, kind = fields.text("name"), fields.choice("kind", ("number", "category", "date", "duration"))
    if kind == "category":
        return CategoryTerm(name, fields.levels("levels"), fields.truth("has_reference"))
    degree = fields.whole("degree", 1, _HIGHEST_DEGREE)
    if kind != "date":
        return NumberTerm(name, degree) if kind == "number" else DateTerm(name, degree, is_duration=True)
    origin = fields.object("origin")
    day, nanoseconds = origin.whole("day", -_MOST_DAYS, _MOST_DAYS), origin.whole("nanoseconds", 0, NANOSECONDS_A_DAY)
    return DateTerm(name, degree, float(day), float(nanoseconds), fields.truth("has_zone"))
