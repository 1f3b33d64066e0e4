"""Cross-checks the Fortran, the Python twin, the exact optimum and the printed listing."""

from .certificates import general_vectors
from .cross_check import NOT_RUN, CrossCheck, Verification, verify
from .listing import QUICK_BOUNDS, ListingReview, review_listing, why_outside_the_proof
from .methods import NAMES, Trial

__all__ = [
    "NAMES",
    "NOT_RUN",
    "QUICK_BOUNDS",
    "CrossCheck",
    "ListingReview",
    "Trial",
    "Verification",
    "general_vectors",
    "review_listing",
    "verify",
    "why_outside_the_proof",
]
