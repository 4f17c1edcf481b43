"""What each shelf's subproblem is given, and what it answers."""

from typing import NamedTuple

from pgdae_pipeline.solver.compiled import Shelves, inlined
from pgdae_pipeline.solver.curves import Flags, Floats


class Terms(NamedTuple):
    """What a shelf is paid and charged, and the region that it must stay in."""

    paid: Floats  # [i or 1, t, j]; for a whole share
    storage: Floats  # [i, t]; for each unit of bulk
    flow: Floats
    stock: Floats  # [s, g]; for each one sent on as stage g begins; infinite where none can be
    lower: Floats
    upper: Floats
    lanes: Flags
    whole: bool
    # No sum in pricing is wrong by more than this part of the sizes of its terms.
    rounding: float


class Courses(NamedTuple):
    """All shelves' courses, in the periods in which their warehouses are open."""

    bound: Floats  # [s]; no course in the region costs less in those periods, after prices
    cost: Floats  # [s]; before prices, and only from the mesh
    shares: Floats  # [i, t, j]
    choices: Floats  # [kind, s, t], as in `Region`
    inflow: Floats  # [s, g]; received, less sent on, as stage g begins


@inlined
def holding_cost(shelves: Shelves, terms: Terms, s: int, t: int) -> float:
    """Of each one at the end of period t, with the charge for its room."""
    return shelves.holding[s] + terms.storage[s % len(terms.storage), t] * shelves.bulk[s]


@inlined
def lane_cost(shelves: Shelves, terms: Terms, s: int, t: int, j: int) -> float:
    """What a whole share costs after its price, with the charges for the room that it takes."""
    i = s % len(terms.storage)
    charge = terms.flow[i, t] + terms.storage[i, t] * shelves.cycle[s]
    paid = terms.paid[min(i, len(terms.paid) - 1), t, j]
    return shelves.haul[i, t, j] + charge * shelves.bulk[s] * shelves.demand[t, j] - paid
