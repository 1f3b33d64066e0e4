"""A reason not to believe some intervals, and how it is put into words."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ..._base.errors import InferenceWarning
from ..._base.inputs import Cells, Floats
from .sample import Sample

# A message names so many coefficients, and counts the rest.
_MOST_NAMES = 12


@dataclass(frozen=True)
class Doubt:
    cause: str
    remedy: str = ""
    """What to do about the data or the model, if anything. `advice.py` adds another method, if one holds."""
    places: tuple[int, ...] | None = None
    """The coefficients that it concerns; None for all."""
    is_short: Callable[[Floats], Cells] | None = None
    """If it is about too few rows: from each row's influence on some linear combinations, which of them it concerns."""
    spoils_errors: bool = False
    """Whether it is about the data alone, so that no other method's standard errors could do better."""
    subject: str = ""
    """The method that is in doubt, as a message names it."""

    @property
    def advice(self) -> str:
        return self.remedy or "no method is known to hold on these data"

    def among(self, places: Iterable[int]) -> tuple[int, ...]:
        """Those of the coefficients that it concerns."""
        own = None if self.places is None else set(self.places)
        return tuple(place for place in places if own is None or place in own)

    def only_for(self, places: Iterable[int]) -> "Doubt":
        """The same, less any other coefficients that it names."""
        return self if self.places is None else replace(self, places=self.among(places))

    def reworded(self, change: Callable[[str], str]) -> "Doubt":
        return replace(self, subject=change(self.subject), cause=change(self.cause), remedy=change(self.remedy))

    def as_warning(self, names: Sequence[str], where: str = "") -> InferenceWarning:
        """`names` are those of all the coefficients, and `where` begins the message."""
        terms = [names[place] for place in self.among(range(len(names)))]
        if not self.subject:
            return InferenceWarning(where + self.cause, terms=terms)
        is_for_all = len(terms) == len(names)
        named = "any coefficient" if is_for_all and len(terms) > _MOST_NAMES else listed(terms, _MOST_NAMES)
        message = f"{where}{self.subject} is not to be believed here for {named}: {self.cause}; {self.advice}"
        return InferenceWarning(message + "; this concerns no other coefficient" * (not is_for_all), terms=terms)


def listed(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def concerned(doubts: Iterable[Doubt], places: Sequence[int]) -> set[int]:
    """Those of the coefficients that any of the doubts concerns."""
    return {place for doubt in doubts for place in doubt.among(places)}


def distinct(doubts: Iterable[Doubt | None], sample: Sample) -> list[Doubt]:
    """Those that concern a coefficient that no earlier one does. It stops at a doubt that leaves none out."""
    found: list[Doubt] = []
    for doubt in filter(None, doubts):
        if concerned([doubt], sample.columns) - concerned(found, sample.columns):
            found.append(doubt)
        if len(concerned(found, sample.columns)) == sample.rank:
            break
    return found
