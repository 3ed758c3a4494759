"""Lay a plant out as a one-line diagram, for Modelica editors."""

from collections import Counter, defaultdict

from fluxsync._assembly.model import Component, Plant

Point = tuple[int, int]

_COLUMN, _ROW, _SLOT = 110, 200, 36


class Diagram:
    """Buses stand in columns by their distance from one end of the grid, with the rest around."""

    def __init__(self, plant: Plant) -> None:
        self._buses = _bus_places(plant)
        self._places = {bus.name: self._buses[number] for number, bus in plant.buses.items()}
        self._mirrored: set[str] = set()
        taken: Counter[Point] = Counter()
        for component in plant.components:
            if component.name not in self._places:
                self._places[component.name] = self._place(component, taken)

    def extent(self) -> str:
        xs, ys = zip(*self._places.values(), strict=True)
        corners = _points([(min(xs) - 40, min(ys) - 40), (max(xs) + 40, max(ys) + 40)])
        return f"Diagram(coordinateSystem(extent={corners}))"

    def placement(self, component: Component) -> str:
        (x, y), half = self._places[component.name], self._half(component)
        corners = _points([(x - half, y - 10), (x + half, y + 10)])
        return f"annotation(Placement(transformation(extent={corners})))"

    def wire(self, component: Component, pin: str) -> str:
        (x, y), (bus_x, bus_y) = self._places[component.name], self._buses[component.pins[pin]]
        if pin == "p" and len(component.pins) == 1:  # a shunt, with its pin on top
            route = [(x, y + 10), (bus_x, y + 10)]
        else:
            route = [(x + self._half(component) * (-1 if pin == "p" else 1), y), (bus_x, y)]
        return f"annotation(Line(points={_points([*route, (bus_x, bus_y)])}))"

    def _half(self, component: Component) -> int:
        return -10 if component.name in self._mirrored else 10

    def _place(self, component: Component, taken: Counter[Point]) -> Point:
        ends = [self._buses[bus] for bus in component.pins.values()]
        (x, y), direction = ends[0], -1
        if len(ends) == 2:
            if ends[1][0] < x:
                self._mirrored.add(component.name)
            x, y = (x + ends[1][0]) // 2 + _SLOT * (x == ends[1][0]), (y + ends[1][1]) // 2
        elif "grid" in component.pins:
            x, y, direction = x - 24, y + 2 * _SLOT, 1
        else:
            y -= 2 * _SLOT
        taken[x, y] += 1
        return x, y + direction * _SLOT * (taken[x, y] - 1)


def _bus_places(plant: Plant) -> dict[int, Point]:
    neighbours: dict[int, list[int]] = defaultdict(list)
    for component in plant.components:
        for bus in component.pins.values():
            neighbours[bus] += component.pins.values()

    def distances(start: int) -> dict[int, int]:
        found, queue = {start: 0}, [start]
        for bus in queue:
            for other in neighbours[bus]:
                if other not in found:
                    found[other] = found[bus] + 1
                    queue.append(other)
        return found

    places: dict[int, Point] = {}
    filled: Counter[int] = Counter()
    for bus in reversed(plant.buses):
        if bus not in places:  # once for each island
            far_end = list(distances(bus))[-1]
            for member, column in distances(far_end).items():
                places[member] = (_COLUMN * column, -_ROW * filled[column])
                filled[column] += 1
    return places


def _points(points: list[Point]) -> str:
    return "{" + ", ".join(f"{{{x}, {y}}}" for x, y in points) + "}"
