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
from .design import Design, FaceValues
from .encoding import Encoding, FixedEffects
from .formula import read_formula_design
from .frames import is_frame, require_aligned
from .restrictions import in_doubles, read_restrictions
from .sparse import require_sound
from .terms import CategoryTerm, NumberTerm

__all__ = [
    "CategoryTerm",
    "Design",
    "Encoding",
    "FaceValues",
    "FixedEffects",
    "NumberTerm",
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
]
