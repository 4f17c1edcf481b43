"""Changes to who may serve whom: pins, today's network and the longest lane."""

from dataclasses import dataclass

from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.study.declaration.places import Place
from pgdae_pipeline.study.declaration.study_file import refuse
from pgdae_pipeline.study.history.distance import great_circle_km, positions
from pgdae_pipeline.study.scenarios.changes.draft import Draft, Entry, InstanceContent, no_lane


@dataclass(frozen=True)
class Pin:
    """A unit served by one warehouse alone."""

    unit: str
    warehouse: str
    place: Place

    def __str__(self) -> str:
        return f"{self.unit} pinned to {self.warehouse}"

    def apply(self, draft: Draft) -> None:
        draft.find("unit", self.unit, self.place)
        draft.find("warehouse", self.warehouse, self.place)
        draft.homes.pop(self.unit, None)
        _keep_one_lane(draft.network, self.warehouse, self.unit, self.place)


@dataclass(frozen=True)
class AsIs:
    """Today's network: the sites that start open and no other, each serving the units it does."""

    place: Place

    def __str__(self) -> str:
        return "as is"

    def apply(self, draft: Draft) -> None:
        sites = draft.all("warehouse")
        for site in sites.values():
            draft.set_status(site, "always" if draft.starts_open(site) else "never")
        if all(site["status"] == "never" for site in sites.values()):
            remedy = "Mark today's sites as initially_open, or give them opening stock."
            raise InputError([self.place.problem("no site starts open", remedy=remedy)])
        # A base's rules for the network to come do not bind the one that there is.
        draft.network |= {"max_open": None, "max_distance": None}
        if (served_by := draft.facts.served_by) is None:
            return
        units = draft.all("unit")
        working = [name for name, unit in units.items() if draft.needs_serving(unit)]
        draft.homes = {unit: (served_by[unit], self.place) for unit in working if unit in served_by}
        today = (unit for unit in working if draft.needs_serving(units[unit], slice(1)))
        what = "with no served_by, as_is leaves the choice among today's sites to the plan"
        draft.doubt(what, (unit for unit in today if unit not in served_by))


def finished(draft: Draft) -> InstanceContent:
    """The draft's network, without the lanes that as_is and max_distance rule out."""
    _keep_homes(draft)
    if (limit := draft.network.pop("max_distance")) is not None:
        _drop_long_lanes(draft, limit)
    return draft.network


def _keep_one_lane(network: InstanceContent, warehouse: str, unit: str, place: Place) -> None:
    if unit not in network["transport_cost"].get(warehouse, {}):
        raise no_lane(warehouse, unit, place)
    for site, lanes in network["transport_cost"].items():
        if site != warehouse:
            lanes.pop(unit, None)


def _keep_homes(draft: Draft) -> None:
    sites, problems, freed, moved_on = draft.all("warehouse"), list[Problem](), [], []
    for unit, (home, place) in draft.homes.items():
        if home in sites and _has_closed(draft, sites[home]):
            moved_on.append(unit)
        elif home not in sites or not draft.starts_open(sites[home]):
            state = "does not start open" if home in sites else "is not in the scenario"
            remedy = "Correct served_by, or include the site and mark it as initially_open."
            cause = f"a unit's served_by {state}"
            problems.append(place.problem(cause, f"{unit} from {home}", remedy))
        elif sites[home]["status"] == "never":
            freed.append(unit)
        else:
            try:
                _keep_one_lane(draft.network, home, unit, place)
            except InputError as error:
                problems += error.problems
    refuse(problems)
    draft.doubt("the site under served_by is closed, so the plan chooses another", freed)
    what = "the site under served_by has none of these items left, so as_is chooses another"
    draft.doubt(what, moved_on, "Correct served_by, or mark the site as initially_open.")


def _has_closed(draft: Draft, site: Entry) -> bool:
    """Once a plan's moves are made, `served_by` is the last thing to be brought up to date."""
    is_unstated = site["initially_open"] is None
    return is_unstated and site["id"] in draft.facts.counted_sites and not draft.starts_open(site)


def _drop_long_lanes(draft: Draft, limit: float) -> None:
    sites, units = positions(draft.all("warehouse")), positions(draft.all("unit"))
    if not sites or not units:
        remedy = "Give the warehouses and the units a latitude and a longitude."
        cause = "no lane has a known length"
        raise InputError([draft.places["max_distance"].problem(cause, remedy=remedy)])
    lanes, unmeasured = draft.network["transport_cost"], []
    had_lane = set().union(*lanes.values())
    for site, own in lanes.items():
        for unit in list(own):
            if site not in sites or unit not in units:
                unmeasured.append(unit if site in sites else site)
            elif great_circle_km(sites[site], units[unit]) > limit:
                del own[unit]
    draft.doubt("with no coordinates, max_distance drops no lane", unmeasured)
    cut_off = had_lane.difference(*lanes.values())
    stranded = (
        n for n, unit in draft.all("unit").items() if n in cut_off and draft.needs_serving(unit)
    )
    draft.doubt("max_distance leaves no lane, and so no plan,", stranded)
