"""Divide a grid into control areas."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence

from fluxsync._errors import InputError, error_context, unknown
from fluxsync.grid import Case
from fluxsync.scenarios._layout import Layout

Listed = Mapping[str, Sequence[int | str]]  # for each area, some of its buses and units


def bus_areas(layout: Layout, listed: Listed | None) -> dict[int, str]:
    """The area of each bus: as `listed`, or else as in the case.

    Any other bus joins the area that the fewest branches lead to. An island in which no bus has
    an area is an area of its own.
    """
    case = layout.case
    if listed is None:
        areas = {bus.number: str(bus.area) for bus in case.buses if bus.area}
    else:
        areas = _listed_buses(case, listed)
    neighbours = defaultdict(list)
    for branch in layout.present:
        neighbours[branch.from_bus].append(branch.to_bus)
        neighbours[branch.to_bus].append(branch.from_bus)

    def spread(reached: deque[int]) -> None:
        while reached:
            bus = reached.popleft()
            new = [each for each in dict.fromkeys(neighbours[bus]) if each not in areas]
            areas.update(dict.fromkeys(new, areas[bus]))
            reached.extend(new)

    spread(deque(areas))
    for bus in case.buses:
        if bus.number not in areas:
            areas[bus.number] = f"around bus {bus.number}"
            spread(deque([bus.number]))
    for unit in case.generators:  # a transformer inside a unit cannot be metered as a tie
        if unit.name in layout.step_ups:
            areas[unit.bus] = areas[neighbours[unit.bus][0]]
    return areas


def _listed_buses(case: Case, listed: Listed) -> dict[int, str]:
    buses: dict[int | str, int] = {bus.number: bus.number for bus in case.buses}
    units: dict[int | str, int] = {unit.name.casefold(): unit.bus for unit in case.generators}
    areas: dict[int, str] = {}
    for name, places in listed.items():
        with error_context(f"secondary.areas.{name}"):
            for place in places:
                noun, known = ("unit", units) if isinstance(place, str) else ("bus", buses)
                if place not in known:
                    raise InputError(unknown(noun, place, known))
                if areas.setdefault(bus := known[place], name) != name:
                    raise InputError(f"bus {bus} is in the area {areas[bus]} already.")
    return areas
