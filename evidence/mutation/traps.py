"""Each slip that `pyl1 check` knows by name, as a port."""

from pyl1.check._causes.listing_slips import Slip
from pyl1.check._causes.slipped_runs import slipped_outcomes
from pyl1.check._protocol import Answer, PortError
from pyl1.check._standard import Port, Standard
from pyl1.golden import Case


def slipped_port(slip: Slip, standard: Standard) -> Port:
    def port(case: Case) -> Answer:
        outcome, *_ = slipped_outcomes(slip, case, standard.precision, standard.listing(case))
        if outcome.status not in ("stopped", "not_finite"):
            raise PortError("hang" if outcome.status == "cycle" else "crash", outcome.status)
        return Answer(outcome.coef, outcome.basis, outcome.iterations)

    return port
