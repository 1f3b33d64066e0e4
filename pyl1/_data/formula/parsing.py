"""Reads a formula's text.

A formula is code, and a column's name must never be. So each name is swapped for a placeholder before formulaic
sees the text, and swapped back in the names of the terms.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..encoding import place_of
from .r_spellings import misread_by_python, require_no_r_spelling

_PLACEHOLDER = re.compile(r"pyl1_(values|labels)_(\d+)_")
_PIECE = re.compile(
    r"""
    (?P<categorical> (?<![\w.]) C \s* \( \s* )?
    (?: ` (?P<quoted> [^`]* ) `
      | (?<![\w.]) Q \( \s* (?P<quote> ['"] ) (?P<patsy> .*? ) (?P=quote) \s* \)
      | (?P<word> (?<![\w.]) [^\W\d] [\w.]* )
    )
    | " (?: \\. | [^"\\] )* " | ' (?: \\. | [^'\\] )* '
    """,
    re.X,
)
_END_OF_ARGUMENT = re.compile(r"\s*[,)]")
_CALL = re.compile(r"\s*\(")
_KEYWORD = re.compile(r"\s*=(?!=)")
_DOT = re.compile(r"(?<![\w.)\]])\.(?![\w.])")
_BRACKETS = re.compile(r"(?<=[\w\])])\s*\([^(){}]*\)|\{[^(){}]*\}")
_GROUP = re.compile(r"\(([^(){}]*)\)")
_ONE_RESPONSE = "the left of the ~ must be one column, or one function of columns, such as I(y - z)"
_MODULES = ("np", "contr")


class Variable(NamedTuple):
    place: int
    """Among the data's columns."""
    is_labels: bool
    """Whether it stands alone in C(), where its values are only labels."""

    @property
    def placeholder(self) -> str:
        return f"pyl1_{'labels' if self.is_labels else 'values'}_{self.place}_"


@dataclass(frozen=True)
class Formula:
    names: Sequence[str]
    """Of all the data's columns."""
    response: Any
    """formulaic's Term, in placeholders."""
    terms: list[Any]
    """The same for the right-hand side, with the intercept if there is one."""
    has_dot: bool = False
    """Whether it asks for all the other columns."""

    @property
    def has_intercept(self) -> bool:
        return any(term == "1" for term in self.terms)

    @property
    def response_name(self) -> str:
        return self.spelt(str(self.response))

    @property
    def response_variables(self) -> list[Variable]:
        return variables_in(str(self.response))

    @property
    def predictor_variables(self) -> list[Variable]:
        return variables_in(" ".join(map(str, self.terms)))

    def spelt(self, text: str) -> str:
        """With the columns' own names in place of the placeholders."""
        return _PLACEHOLDER.sub(lambda found: self.names[int(found[2])], text)


def variables_in(text: str) -> list[Variable]:
    """Each once, in order."""
    return list(dict.fromkeys(Variable(int(place), kind == "labels") for kind, place in _PLACEHOLDER.findall(text)))


def parse_formula(
    text: Any, names: Sequence[str], others: Sequence[int], intercept: bool = True, own_names: Container[str] = ()
) -> Formula:
    """`others` are the columns that a dot stands for, less those of the response. Nothing is evaluated.

    `own_names` are the functions and constants that the caller defines.
    """
    if not isinstance(text, str):
        raise InputError(f"the formula must be text, such as 'y ~ x + z', not {type(text).__name__}")
    left, tilde, right = _with_placeholders(text, names).partition("~")
    if not (tilde and left.strip() and right.strip()):
        raise InputError("a formula has the response, a ~ and the predictors, such as 'y ~ x + z' or 'y ~ 1'")
    require_no_r_spelling(f"{left}~{right}", own_names)
    _require_no_misleading_operators(left, right, names)
    in_response = {variable.place for variable in variables_in(left)}
    dot = [Variable(place, False).placeholder for place in others if place not in in_response]
    unread = Formula(names, None, [])
    response, terms = _terms(left, [], unread, False), _terms(right, dot, unread, True)
    for factor in (factor for term in (*response, *terms) for factor in term.factors):
        if factor.eval_method.value == "python" and (fault := misread_by_python(factor.expr, own_names)):
            raise InputError(f"{unread.spelt(factor.expr)} {fault}")
    if len(response) != 1 or len(response[0].factors) != 1 or not in_response:
        raise InputError(_ONE_RESPONSE)
    if response[0] in terms:
        raise InputError(f"{unread.spelt(str(response[0]))} is on both sides of the formula")
    return Formula(names, response[0], [term for term in terms if intercept or term != "1"], bool(_DOT.search(right)))


def _outside_code(side: str) -> str:
    """The side with the arguments of each function, which are Python, cut down to @. Other brackets become [ ]."""
    side = re.sub(r"\"[^\"]*\"|'[^']*'", "", side)
    while True:
        shorter = _BRACKETS.sub("@", side)
        shorter = _GROUP.sub(r" [\1] ", side, count=1) if shorter == side else shorter
        if shorter == side:
            return side
        side = shorter


def _require_no_misleading_operators(left: str, right: str, names: Sequence[str]) -> None:
    """The grammar's operators work on sets of terms. Where they would silently do nothing, arithmetic was meant."""
    if re.search(r"[-+*/^:]", _outside_code(left)):
        raise InputError(_ONE_RESPONSE)
    outside = _outside_code(right)
    for word in re.findall(r"(?<![\w.])[^\W\d][\w.]*+(?!@)", outside):
        if not _PLACEHOLDER.fullmatch(word):
            place_of(word, names, "the data")
    if power := re.search(rf"{_PLACEHOLDER.pattern}\s*(?:\^|\*\*)\s*(\d+)", outside):
        name, exponent = names[int(power[2])], power[3]
        raise InputError(f"in a formula {name}^{exponent} is only {name}; for the power, write I({name}**{exponent})")


def _with_placeholders(text: str, names: Sequence[str]) -> str:
    known = set(names)

    def swap(found: re.Match[str]) -> str:
        name, rest = found["quoted"] if found["patsy"] is None else found["patsy"], ""
        if found["word"] is not None:
            name, rest = _column_in(found["word"], known, text, found.end())
        if name is None:
            return found[0]
        is_labels = bool(found["categorical"] and not rest and _END_OF_ARGUMENT.match(text, found.end()))
        return (found["categorical"] or "") + Variable(place_of(name, names, "the data"), is_labels).placeholder + rest

    if _PLACEHOLDER.search(text):
        raise InputError("names such as pyl1_values_1_ are reserved in a formula; rename the column")
    return _PIECE.sub(swap, text)


def _column_in(word: str, known: set[str], text: str, end: int) -> tuple[str | None, str]:
    """The column that a word names, if any, and the attribute that follows it. Names may hold dots, as in R."""
    if _KEYWORD.match(text, end):
        return None, ""
    if word in known and not _CALL.match(text, end):
        return word, ""
    owner, dot, attribute = word.partition(".")
    return (owner, dot + attribute) if dot and owner in known and owner not in _MODULES else (None, "")


def _terms(side: str, dot: list[str], formula: Formula, intercept: bool) -> list[Any]:
    import formulaic
    from formulaic.parser import DefaultFormulaParser

    context = {"__formulaic_variables_available__": dot, "__formulaic_variables_used_lhs__": []}
    parser = DefaultFormulaParser(include_intercept=intercept)
    try:
        parsed = formulaic.Formula(side, _parser=parser, _context=context)
    except Exception as error:  # its own errors, and Python's for the code within
        cause = formula.spelt(str(error).partition("\n")[0])
        hint = "; put a comparison in I(), as in I(x > 2)" * bool(re.search("[<>=]", _outside_code(side)))
        raise InputError(f"the formula cannot be read: {cause}{hint}") from None
    if not isinstance(parsed, formulaic.SimpleFormula):
        raise InputError("a formula has one ~ and no parts that are set off by |; for fixed effects, add C(g)")
    for factor in (factor for term in parsed for factor in term.factors):
        if factor.eval_method.value == "lookup" and not _PLACEHOLDER.fullmatch(factor.expr):
            place_of(formula.spelt(factor.expr), [*formula.names], "the data")
            raise InputError(f"write the column {factor.expr!r} between backticks")
    return list(parsed)
