"""Does the published code reach the optimum on this data, and if not, which registered fault strikes?"""

from .auditing import (
    CANNOT_HOLD,
    MOST_CELLS,
    MOST_PREDICTORS,
    MOST_ROWS,
    RoutineAudit,
    audit,
    audit_both,
    objective_at_basis,
)
from .diagnosis import Diagnosis, first_slip
from .edge import Geometry
from .register import Fault, faults

__all__ = [
    "CANNOT_HOLD",
    "MOST_CELLS",
    "MOST_PREDICTORS",
    "MOST_ROWS",
    "Diagnosis",
    "Fault",
    "Geometry",
    "RoutineAudit",
    "audit",
    "audit_both",
    "faults",
    "first_slip",
    "objective_at_basis",
]
