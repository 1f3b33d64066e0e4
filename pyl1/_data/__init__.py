"""The one way in for data: a file, frame, array or formula becomes a Design.

`frames` and the `reader` give columns. `terms`, or a `formula`, encode those as the design's columns, and remember how,
for new rows. `arguments` puts the Design together.
"""

from .arguments import (
    read_complete_design,
    read_design,
    read_encoded_face_values,
    read_face_values,
    read_vector,
    read_vectors,
)
from .columns import Column, Numbers
from .design import Design, FaceValues
from .effects import Effects, effects_of, response_of
from .encoding import Encoding, FixedEffects
from .formula import read_formula_design
from .frames import is_frame, require_aligned
from .restrictions import in_doubles, read_restrictions
from .saved import Fields, describe_encoding, restore_encoding
from .sparse import require_sound
from .terms import CategoryTerm, NumberTerm, as_categories

__all__ = [
    "CategoryTerm",
    "Column",
    "Design",
    "Effects",
    "Encoding",
    "FaceValues",
    "Fields",
    "FixedEffects",
    "NumberTerm",
    "Numbers",
    "as_categories",
    "describe_encoding",
    "effects_of",
    "in_doubles",
    "is_frame",
    "read_complete_design",
    "read_design",
    "read_encoded_face_values",
    "read_face_values",
    "read_formula_design",
    "read_restrictions",
    "read_vector",
    "read_vectors",
    "require_aligned",
    "require_sound",
    "response_of",
    "restore_encoding",
]
