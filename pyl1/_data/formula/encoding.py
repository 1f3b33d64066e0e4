"""One side of a formula as an Encoding. formulaic evaluates it, on columns that pyl1 has read."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import MOST_DENSE_COLUMNS, Matrix, require_small_enough
from ..columns import Column, Numbers
from ..encoding import Encoding, FixedEffects, require_few_enough_columns
from ..terms import (
    CategoryTerm,
    DateTerm,
    NumberTerm,
    Term,
    as_categories,
    in_order_of_numbers,
    learn_term,
    settle_text,
)
from . import arithmetic
from .levels import LevelExpansion, stand_in
from .parsing import Formula, Variable, variables_in
from .r_spellings import spelling_of_undefined

# A row alone and among others may be summed in another order; a term that looks at other rows differs by far more.
_SAME_VALUE = 1e-9
_ROWS_AT_AN_END = 20
_WITH_A_COLUMN_A_LEVEL = re.compile(r"C\((\w+)(?:, *(?:contr\.(?!custom)|Treatment|Sum|Helmert|Diff|Poly).*)?\)")
# What to say when one of these words is in an error of Python's or NumPy's.
_HINTS = {
    "xor": "write ** for a power",
    "for ^": "write ** for a power",
    "invert": "a column of booleans is 0 and 1 here, so compare it first, as in (b == 0)",
    "and_": "each side of & must be a comparison in brackets, even of booleans, as in (x > 2) & (b == 1)",
    "or_": "each side of | must be a comparison in brackets, even of booleans, as in (x > 2) | (b == 1)",
    "for &": "each side of & must be a comparison in brackets, as in (x > 2) & (g == 'a')",
    "for |": "each side of | must be a comparison in brackets, as in (x > 2) | (g == 'a')",
    "poly() got multiple": "poly takes one column, so write poly(x, 2) * poly(z, 2)",
    "keyword argument 'intercept'": "write include_intercept",
    "kwarg is necessary": "put a term that gives labels in C()",
    "Categorical": "a category can only be compared with == or !=, or with .isin()",
}


class FormulaEncoding(Encoding):
    """Its sources are the columns in `places`, in that order."""

    def __init__(
        self, formula: Formula, side: list[Any], data: Mapping[int, Column], rows: Rows, context: Mapping[str, Any]
    ) -> None:
        """Learns the levels, first dates, knots and the like from those rows."""
        from .materializer import unescaped  # formulaic is slow to import

        self._formula, self._side, self._context = formula, side, dict(context)
        self._variables = variables_in(" ".join(map(str, side)))
        self.places = list(dict.fromkeys(variable.place for variable in self._variables))
        self.sources = [formula.names[place] for place in self.places]
        self.terms = [_learn(variable, data[variable.place], rows) for variable in self._variables]
        self._share_an_origin()
        self._sparse_terms = self._categories_kept_sparse()
        self._require_few_enough_levels()

        columns = [data[place].take(rows) for place in self.places]
        matrix = self._evaluate(_specification(side), self._frame(columns, len(rows)))
        self._specification = matrix.model_spec
        owners = [(entry.term, name) for entry in self._specification.structure for name in entry.columns]
        self._kept = [place for place, (term, _) in enumerate(owners) if term != "1"]
        self._owners = [owners[place][0] for place in self._kept]
        names = [unescaped(formula.spelt(owners[place][1])) for place in self._kept]
        self._expansion = LevelExpansion(names, {v: term.levels for v, term in self._sparse_terms.items()})
        self.names = self._expansion.names
        require_few_enough_columns(len(self.names), self.terms)
        compact = self._numbers(matrix)
        self.crosses_rows = self._term_that_crosses_rows(columns, compact)
        if any(map(has_large_integers, columns)) and np.isfinite(compact).all() and self.places:
            compact = inputs.floats(self._compact_cells(columns), "X", 2)
        self.fitted: Matrix = self._expansion.doubles(compact, self._codes(columns))
        """The design's columns for the rows that it learnt from."""

    @property
    def rounded_terms(self) -> list[str]:
        """The factors that only doubles can give, such as log(x). An exact fit takes those doubles at face value."""
        factors = dict.fromkeys(factor for term in self._side for factor in term.factors)
        computed = [f for f in factors if f.eval_method.value == "python" and not f.expr.startswith("C(")]
        return [self._formula.spelt(factor.expr) for factor in computed if not self._is_rational(factor)]

    @property
    def fixed_effects(self) -> list[FixedEffects]:
        states = self._specification.encoder_state
        categorical = {expression for expression, (kind, _) in states.items() if kind.value == "categorical"}
        found = []
        for term in dict.fromkeys(self._owners):
            if (factors := frozenset(factor.expr for factor in term.factors)) <= categorical:
                columns = self._expansion.columns_from([j for j, owner in enumerate(self._owners) if owner == term])
                found.append(FixedEffects(self._formula.spelt(str(term)), factors, columns))
        return found

    def doubles(self, columns: Sequence[Column]) -> Matrix:
        if self.crosses_rows:
            raise InputError(
                f"the value of {self.crosses_rows} in one row depends on the other rows, so it cannot be carried "
                "over to new ones; use center(), scale() or bs(), which remember the fit's, or make it a column"
            )
        is_complete = ~np.any([np.isnan(values) for values in self._values(columns)], axis=0)
        whole = np.full((len(is_complete), len(self._kept)), np.nan)
        if is_complete.any():
            complete = [column.take(np.flatnonzero(is_complete)) for column in columns]
            found = self._numbers(self._evaluate(self._specification, self._frame(complete, len(complete[0]))))
            is_rounded = any(map(has_large_integers, complete)) and np.isfinite(found).all()
            whole[is_complete] = self._compact_cells(complete) if is_rounded else found
        return self._expansion.doubles(whole, self._codes(columns))

    def cells(self, columns: Sequence[Column]) -> Cells:
        if self._sparse_terms:
            require_small_enough(len(columns[0]), len(self.names), "exact work")
        return self._expansion.cells(self._compact_cells(columns), self._codes(columns))

    def _codes(self, columns: Sequence[Column]) -> list[Rows]:
        """Each row's level of each category that is kept sparse."""
        column_at = dict(zip(self.places, columns, strict=True))
        return [term.codes(column_at[variable.place]) for variable, term in self._sparse_terms.items()]

    def _categories_kept_sparse(self) -> dict[Variable, CategoryTerm]:
        """Those of many levels, unless some factor does more with one than name it."""
        factors = {factor.expr for term in self._side for factor in term.factors}

        def is_only_named(variable: Variable) -> bool:
            users = {factor for factor in factors if variable.placeholder in factor}
            return users in ({variable.placeholder}, {f"C({variable.placeholder})"})

        pairs = zip(self._variables, self.terms, strict=True)
        return {
            v: term for v, term in pairs if isinstance(term, CategoryTerm) and term.has_many_levels and is_only_named(v)
        }

    def _compact_cells(self, columns: Sequence[Column]) -> Cells:
        """Each term is a product. Its rational factors are multiplied in exactly, where formulaic is given ones."""
        from formulaic.parser.types import Factor
        from formulaic.parser.types import Term as Product

        frame = self._frame(columns, len(columns[0]))
        exact = {
            variable.placeholder: inputs.fractions(term.cells(column), f"column {term.name!r}", 1)
            for variable, term, column in self._each(columns)
            if isinstance(term, NumberTerm)
        }
        rational = {factor for term in self._side for factor in term.factors if self._is_rational(factor)}
        ones = {factor: Factor(f"pyl1_ones_{place}_", eval_method="lookup") for place, factor in enumerate(rational)}
        frame = frame.assign(**{one.expr: 1.0 for one in ones.values()})
        side = [Product(ones.get(factor, factor) for factor in term.factors) for term in self._side]
        state = {name: getattr(self._specification, name) for name in ("transform_state", "encoder_state")}
        rest = self._numbers(self._evaluate(_specification(side, **state), frame))

        cells = inputs.fractions(rest, "X", 2)
        for factor in rational:
            places = [place for place, term in enumerate(self._owners) if factor in term.factors]
            cells[:, places] *= np.reshape(arithmetic.evaluate(factor.expr, exact), (-1, 1))
        return cells

    def require_seen(self, columns: Sequence[Column]) -> None:
        for _, term, column in self._each(columns):
            if isinstance(term, CategoryTerm):
                term.require_seen(column)

    def _each(self, columns: Sequence[Column]) -> list[tuple[Variable, Term, Column]]:
        column_at = dict(zip(self.places, columns, strict=True))
        return [(v, term, column_at[v.place]) for v, term in zip(self._variables, self.terms, strict=True)]

    def _values(self, columns: Sequence[Column]) -> list[Floats]:
        """Each variable's numbers or codes, and NaN where it has none."""
        values = []
        for _, term, column in self._each(columns):
            if isinstance(term, CategoryTerm):
                codes = term.codes(column)
                values.append(np.where(codes < 0, np.nan, codes))
            else:
                values.append(term.doubles(column)[:, 0])
        return values

    def _frame(self, columns: Sequence[Column], rows: int) -> Any:
        """What formulaic is given. Integers are doubles in it, since their powers would overflow silently."""
        import pandas

        frame: dict[str, Any] = {}
        for variable, term, values in zip(self._variables, self.terms, self._values(columns), strict=True):
            if variable in self._sparse_terms:
                frame[variable.placeholder] = stand_in(variable, rows)
            elif isinstance(term, CategoryTerm):
                levels = pandas.Index(term.levels, dtype=object, tupleize_cols=False)
                frame[variable.placeholder] = pandas.Categorical.from_codes(values.astype(np.intp), levels)
            else:
                frame[variable.placeholder] = values
        return pandas.DataFrame(frame, index=pandas.RangeIndex(rows))

    def _evaluate(self, specification: Any, frame: Any) -> Any:
        from formulaic.errors import DataMismatchWarning

        from .materializer import model_matrix

        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("error", DataMismatchWarning)
                return model_matrix(specification, frame, self._context)
        except DataMismatchWarning as warning:
            levels = str(warning).partition("): ")[2].partition(". They")[0]
            raise InputError(f"the formula's categories do not include the level(s) {levels}") from None
        except MemoryError:
            raise
        except Exception as error:  # the formula is the user's code, which may raise anything
            cause = self._formula.spelt(str(error).partition("\n")[0])
            columns, ours = ", ".join(self._formula.names[:30]), spelling_of_undefined(str(error))
            hints = {"NameError": f"write {ours}" if ours else f"the columns are {columns}"} | _HINTS
            hint = next((f"; {hint}" for word, hint in hints.items() if word in str(error)), "")
            raise InputError(f"the formula cannot be evaluated: {cause}{hint}") from None

    def _numbers(self, matrix: Any) -> Floats:
        kept = np.asarray(matrix)[:, self._kept]
        if kept.dtype.kind not in "biuf":
            raise InputError("a term of the formula does not give real numbers; put one that gives labels in C()")
        return kept.astype(np.float64, copy=False)

    def _is_rational(self, factor: Any) -> bool:
        pairs = zip(self._variables, self.terms, strict=True)
        numeric = {variable.placeholder for variable, term in pairs if isinstance(term, NumberTerm)}
        return factor.eval_method.value != "literal" and arithmetic.is_rational(factor.expr, numeric)

    def _require_few_enough_levels(self) -> None:
        """Before formulaic makes a column for each."""
        pairs = zip(self._variables, self.terms, strict=True)
        counts = {v.placeholder: len(term.levels) - 1 for v, term in pairs if isinstance(term, CategoryTerm)}

        def least_columns(factor: Any) -> int:
            """A custom contrast may have fewer, so only a bare column or one with a standard contrast counts."""
            found = _WITH_A_COLUMN_A_LEVEL.fullmatch(factor.expr)
            return counts.get(found[1] if found else factor.expr, 1)

        def least_width() -> int:
            return sum(math.prod(map(least_columns, term.factors)) for term in self._side if term != "1")

        require_few_enough_columns(least_width(), self.terms)
        counts |= {variable.placeholder: 1 for variable in self._sparse_terms}
        require_few_enough_columns(least_width(), self.terms, MOST_DENSE_COLUMNS)

    def _share_an_origin(self) -> None:
        """If one factor has two dates, as I(end - start) has, all count from the earliest of their first dates."""
        dates = {v: term for v, term in zip(self._variables, self.terms, strict=True) if term in self.dates}
        factors = (factor.expr for term in self._side for factor in term.factors)
        if not any(sum(variable in dates for variable in variables_in(factor)) > 1 for factor in factors):
            return
        if len({date.has_zone for date in self.dates}) > 1:
            raise InputError("the formula combines dates with and without a time zone; give all of them one")
        day, nanoseconds = min((date.origin_day, date.origin_nanoseconds) for date in self.dates)
        self.terms = [
            replace(term, origin_day=day, origin_nanoseconds=nanoseconds)
            if isinstance(term, DateTerm) and not term.is_duration
            else term
            for term in self.terms
        ]

    def _term_that_crosses_rows(self, columns: Sequence[Column], fitted: Floats) -> str | None:
        """Found by evaluating a few rows apart: the first, the last, and those at each end of each variable."""
        code = [term for term in self._side if any(factor.eval_method.value == "python" for factor in term.factors)]
        if not code:
            return None
        count, in_code = len(fitted), variables_in(" ".join(map(str, code)))
        size = max(min(count // 2, _ROWS_AT_AN_END), 1)
        subsets = [np.array([0]), np.array([count - 1])]
        for variable, values in zip(self._variables, self._values(columns), strict=True):
            if variable in in_code and not variable.is_labels:
                subsets += [np.sort(np.argpartition(sign * values, size - 1)[:size]) for sign in (1, -1)]
        tolerances = _SAME_VALUE * np.abs(np.nan_to_num(fitted, posinf=0, neginf=0)).max(axis=0)
        for rows in subsets:
            frame = self._frame([column.take(rows) for column in columns], len(rows))
            try:
                with warnings.catch_warnings(action="ignore"):
                    apart = self._numbers(self._evaluate(self._specification, frame))
            except InputError:
                return self._formula.spelt(" or ".join(map(str, code)))
            is_same = np.isclose(apart, fitted[rows], rtol=0, atol=tolerances, equal_nan=True).all(axis=0)
            if not is_same.all():
                return self._formula.spelt(str(self._owners[int(np.argmin(is_same))]))
        return None


def _learn(variable: Variable, column: Column, rows: Rows) -> Term:
    if not variable.is_labels:
        return learn_term(settle_text(column), rows)
    labels = as_categories(column)
    present = labels.take(rows).levels_present()
    return CategoryTerm(column.name, in_order_of_numbers(present) if labels.is_text else present)


def _specification(side: list[Any], **state: Any) -> Any:
    import formulaic

    formula = formulaic.SimpleFormula(side, _ordering="none")
    return formulaic.ModelSpec(formula, materializer="pandas", output="numpy", na_action="ignore", **state)


def has_large_integers(column: Column) -> bool:
    """Doubles round these, and a term such as I(t - 1700000000000000000) would keep only the rounding."""
    if not isinstance(column, Numbers) or column.cells.dtype.kind == "f":
        return False
    return bool((np.abs(column.values) >= inputs.LARGEST_WHOLE_DOUBLE).any())
