"""Does the published code reach the optimum on this data, and if not, which registered fault strikes?"""

from ._audit import Audit, audit
from ._register import Fault, faults

__all__ = ["Audit", "Fault", "audit", "faults"]
