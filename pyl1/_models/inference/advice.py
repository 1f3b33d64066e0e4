"""Finds a remedy for each doubt: another method that holds for the coefficients concerned, if there is one."""

import functools
from collections.abc import Iterator
from dataclasses import replace

from . import signs
from .doubt import Doubt, concerned
from .methods import Cluster, Kernel, Method, Nid, Rank, Resampling
from .sample import Sample
from .sparse_sample import SparseSample


def with_remedies(sample: Sample, method: Method, doubts: list[Doubt]) -> Iterator[Doubt]:
    """A method with no doubt at all is preferred. Failing that, one whose doubts are about other coefficients."""
    others = [other for other in _candidates(sample) if not _is_alike(other, method)]
    doubts_of = functools.cache(lambda other: other.doubts(sample))
    for count, doubt in enumerate(doubts):
        # The earlier doubts have remedies of their own.
        places = sorted(set(doubt.among(sample.judged)) - concerned(doubts[:count], sample.judged))
        usable = [other for other in others if isinstance(other, Rank) or not doubt.spoils_errors]
        sound = (other for other in usable if not doubts_of(other))
        sound_there = (other for other in usable if _holds(concerned(doubts_of(other), places), places, doubt))
        if other := next(sound, None) or next(sound_there, None):
            advice = f"use method {other.spelling}" + ", which gives intervals only" * isinstance(other, Rank)
            doubt = replace(doubt, remedy=", or ".join(filter(None, [advice, doubt.remedy])))
        yield doubt


def _holds(doubted: set[int], places: list[int], doubt: Doubt) -> bool:
    """In place of a method that fails altogether, one that fails only for some coefficients is a remedy."""
    return len(doubted) < len(places) if doubt.places is None else bool(places) and not doubted


def _is_alike(other: Method, method: Method) -> bool:
    """The two kinds of bootstrap fail together."""
    return other.name == method.name if isinstance(method, Resampling) else other.spelling == method.spelling


def _candidates(sample: Sample) -> list[Method]:
    """In the order in which they cover on real data."""
    if sample.estimator.norm != 1 or sample.estimator.restrictions:
        return []
    resampling: list[Method] = [Resampling(kind="weights")] * sample.estimator.takes_weights
    if sample.group_count:
        return [Cluster(), *resampling]
    if isinstance(sample, SparseSample):
        return [Kernel(), *resampling]
    ranks: list[Method] = [Rank(), Rank(interpolate=False)]
    # Whether the resamples of a coarse y vary is known only once they are made.
    return [*ranks, *resampling] if signs.coarse_response(sample) else [*resampling, Nid(), Kernel(), *ranks]
