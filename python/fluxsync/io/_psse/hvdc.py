"""Turn PSS/E's DC lines into the powers at their AC terminals.

The DC side follows its schedule. Its units are kV, kA, ohms and MW. The equations of a
line-commutated bridge are those of Kundur, Power System Stability and Control, section 10.2.
"""

import math

import numpy as np

from fluxsync._text import excerpt
from fluxsync.io._builder import OUT_OF_SERVICE, BusType, CaseBuilder
from fluxsync.io._psse.layouts import Sections
from fluxsync.io._record import Record

_ROUNDS = 200
_USUAL_MVAR = 0.5  # drawn for each MW by a line-commutated converter
_SOLID = 1e-6  # ohms; stands in for a DC link or an earth connection without resistance


def add_dc_lines(grid: CaseBuilder, sections: Sections) -> None:
    """Add the terminals of each DC line that is not blocked."""
    kinds = (
        ("two-terminal DC line", "converter", "IB", 0, _two_terminal),
        ("VSC DC line", "VSC", "IBUS", 1, _voltage_source),
        ("multi-terminal DC line", "DC converter", "IB", 0, _multi_terminal),
    )
    for noun, part, column, default, powers in kinds:
        for line in sections[noun]:
            name, converters = repr(excerpt(line.text("NAME"))), line.parts[part]
            on = line.code("MDC", (0, 1, 2), default) and all(
                row.integer("TYPE", 1) for row in converters
            )
            buses = [grid.bus(row, column).number for row in converters] if on else []
            if not buses or any(grid.types[bus] == BusType.ISOLATED for bus in buses):
                grid.add_to_note(OUT_OF_SERVICE, noun, name)
            else:
                with np.errstate(all="ignore"):  # what overflows does not converge, and is refused
                    grid.add_dc_line(name, list(zip(buses, powers(grid, line), strict=True)))


def _current(line: Record, power: float, voltage: float, resistance: float) -> float:
    """The current that takes `power` into `resistance` in series with `voltage`."""
    discriminant = voltage**2 + 4 * resistance * power
    if discriminant < 0:
        raise line.error(f"the DC line cannot carry {abs(power):g} MW at {voltage:g} kV.")
    return 2 * power / (voltage + math.sqrt(discriminant))


def _two_terminal(grid: CaseBuilder, line: Record) -> list[complex]:
    """The schedule holds the inverter's voltage, plus the drop across RCOMP, at VSCHD."""
    order, resistance = line.number("SETVL"), line.number("RDC")
    if not order:
        return [0j, 0j]
    scheduled, compounding = line.positive("VSCHD"), line.number("RCOMP", 0.0)
    if line.integer("MDC") == 2:
        current = abs(order) / 1e3
    else:  # a positive order is the rectifier's power, and a negative one the inverter's
        current = _current(line, abs(order), scheduled, resistance * (order > 0) - compounding)
    received = scheduled - compounding * current
    rectifier, inverter = line.parts["converter"]
    return [
        _bridge_power(grid, rectifier, received + resistance * current, current),
        _bridge_power(grid, inverter, received, -current),
    ]


def _bridge_power(grid: CaseBuilder, row: Record, voltage: float, current: float) -> complex:
    """The MW + j Mvar that a converter draws. An inverter's `current` is negative.

    Its firing or extinction angle is the one that gives the DC `voltage` at the file's tap and AC
    voltage. Where that lies outside the converter's range, the tap is taken to move, as it would.
    """
    if not current:
        return 0j
    bus, bridges = grid.bus(row, "IB"), row.number("N", 0.0)
    active = (voltage + 2 * bridges * row.number("RC", 0.0) * current) * current
    drop = 3 / math.pi * max(row.number("XC", 0.0), 0.0) * abs(current)  # kV of one bridge
    internal = active / current / bridges if bridges >= 1 else 0.0  # behind its resistance
    if internal <= drop or row.number("EBAS", 0.0) <= 0:
        sentence = f"For want of workable bridge data, {_USUAL_MVAR} Mvar a MW are drawn at {{}}."
        grid.add_to_note(sentence, "bus", bus.number)
        return complex(active, _USUAL_MVAR * abs(active))
    valve_kv = abs(bus.stored_voltage or 1) * row.positive("EBAS") * row.positive("TR", 1.0)
    no_load = 3 * math.sqrt(2) / math.pi * valve_kv
    at_tap, at_last_tap = (
        math.degrees(math.acos(min((internal + drop) * tap / no_load, 1.0)))
        for tap in (row.positive("TAP", 1.0), row.positive("TPMX", 1.5))
    )
    angle = min(at_tap, max(row.number("ANGMX", 90.0), at_last_tap))
    angle = min(max(angle, row.number("ANGMN", 0.0)), 89.0)
    start = math.radians(angle)
    end = math.acos(math.cos(start) * (internal - drop) / (internal + drop))  # of the overlap
    if row.number("XCAP", 0.0):
        sentence = "The commutating capacitor (XCAP) is not used, so more Mvar are drawn at {}."
        grid.add_to_note(sentence, "bus", bus.number)
    if end - start < 1e-6:
        return complex(active, abs(active) * math.tan(start))
    lag = 2 * (end - start) + math.sin(2 * start) - math.sin(2 * end)
    return complex(active, abs(active) * lag / (math.cos(2 * start) - math.cos(2 * end)))


def _voltage_source(grid: CaseBuilder, line: Record) -> list[complex]:
    """One converter holds the DC voltage, and the other the power that it gives to its AC bus."""
    rows = line.parts["VSC"]
    types = [row.code("TYPE", (1, 2)) for row in rows]
    if types == [1, 1]:
        raise line.error("both converters hold the DC voltage (TYPE 1), so none orders the power.")
    if types == [2, 2]:
        sentence = "No converter holds the DC voltage, so each gives its DCSET: {}."
        grid.add_to_note(sentence, "VSC DC line", repr(excerpt(line.text("NAME"))))
        orders = [(row, -row.number("DCSET")) for row in rows]
        return [complex(mw, _vsc_mvar(grid, row, mw)) for row, mw in orders]
    holder, ordered = rows[types.index(1)], rows[types.index(2)]
    voltage, given = holder.positive("DCSET"), ordered.number("DCSET")

    def loss(row: Record, current: float) -> float:
        kilowatts = row.number("ALOSS", 0.0) + row.number("BLOSS", 0.0) * abs(current) * 1e3
        return max(kilowatts, row.number("MINLOSS", 0.0)) / 1e3

    current = 0.0  # towards the converter that holds its MW
    for _ in range(_ROUNDS):
        before = current
        current = _current(line, given + loss(ordered, current), voltage, -line.number("RDC", 0.0))
        if abs(current - before) < 1e-12 or abs(current) > 1e6:
            break
    if not abs(current - before) < 1e-9:
        raise line.error("the converters' losses leave no power for the DC line to carry.")
    drawn = {1: voltage * current + loss(holder, current), 2: -given}
    pairs = zip(rows, types, strict=True)
    return [complex(drawn[kind], _vsc_mvar(grid, row, drawn[kind])) for row, kind in pairs]


def _vsc_mvar(grid: CaseBuilder, row: Record, drawn: float) -> float:
    """The Mvar drawn at a fixed power factor. A converter that regulates is a compensator."""
    low, high = row.limit("MINQ", -9999.0), row.limit("MAXQ", 9999.0)
    if row.code("MODE", (1, 2), 1) == 2:
        return -min(max(-drawn * row.mvar_per_mw("ACSET"), low), high)
    bus = grid.bus(row, "IBUS").number
    grid.add_compensator(row, bus, row.number("ACSET", 1.0), (low, high), row.integer("VSREG", 0))
    return 0.0


def _multi_terminal(grid: CaseBuilder, line: Record) -> list[complex]:
    """Solve the DC network, in which one converter on each pole holds its voltage."""
    rows = line.parts["DC converter"]
    conductance, incidence = _dc_network(line)
    holders = line.integer("VCONV"), line.integer("VCONVN", 0)
    poles = [int(row.integer("CNVCOD", 1) < 0) for row in rows]
    holds = np.array([row.integer("IB") in holders for row in rows])
    orders = np.array([row.number("SETVL") for row in rows])
    held = {pole: abs(order) for pole, order, on in zip(poles, orders, holds, strict=True) if on}
    if not all(held.get(pole) for pole in poles):
        raise line.error("each pole needs a converter that holds its voltage (VCONV, VCONVN).")
    voltage = np.array([held[pole] for pole in poles])
    # The unknowns are the node voltages, and the currents of the converters that hold a voltage.
    border = incidence[:, holds]
    matrix = np.block([[conductance, -border], [border.T, np.zeros((holds.sum(),) * 2)]])
    if np.linalg.matrix_rank(matrix) < len(matrix):
        raise line.error("the DC links do not join every converter to one that holds the voltage.")
    inverse = np.linalg.inv(matrix)
    for _ in range(_ROUNDS):
        current = orders / (1e3 if line.integer("MDC") == 2 else voltage)
        known = np.r_[incidence[:, ~holds] @ current[~holds], abs(orders[holds])]
        nodes, current[holds] = np.split(inverse @ known, [len(conductance)])
        before, voltage = voltage, incidence.T @ nodes
        if voltage.min() <= 0:
            break
        if np.allclose(voltage, before, rtol=1e-9):
            ends = zip(rows, voltage.tolist(), current.tolist(), strict=True)
            return [_bridge_power(grid, *end) for end in ends]
    raise line.error("the DC network cannot carry the converters' orders.")


def _dc_network(line: Record) -> tuple[np.ndarray, np.ndarray]:
    """The conductances between the DC buses, and the buses that each converter's current feeds."""
    buses = {row.integer("IDC"): row for row in line.parts["DC bus"]}
    converters = line.parts["DC converter"]
    if max(len(buses), len(converters)) > 200:
        raise line.error("a DC network may have up to 200 buses and 200 converters.")
    index = {number: place for place, number in enumerate(buses)}

    def between(row: Record, first: str, second: str) -> np.ndarray:
        column = np.zeros(len(buses))
        for name, sign in ((first, 1), (second, -1)):
            if (number := abs(row.integer(name, 0))) and number not in index:
                raise row.error(f"{name}: the DC line has no DC bus {number}.")
            if number:  # zero is the earth
                column[index[number]] += sign
        return column

    conductance = np.zeros((len(buses), len(buses)))
    for row in line.parts["DC link"]:
        ends = between(row, "IDC", "JDC")
        conductance += np.outer(ends, ends) / max(row.number("RDC"), _SOLID)
    for number in {row.integer("IDC2", 0) for row in buses.values()} & index.keys():
        earth = max(buses[number].number("RGRND", 0.0), _SOLID)
        conductance[index[number], index[number]] += 1 / earth
    feeds = {row.integer("IB", 0): row for row in buses.values()}
    columns = []
    for row in converters:
        if (bus := row.integer("IB")) not in feeds:
            raise row.error(f"no DC bus belongs to the converter at bus {bus}.")
        sign = -1 if row.integer("CNVCOD", 1) < 0 else 1
        columns.append(sign * between(feeds[bus], "IDC", "IDC2"))
    return conductance, np.array(columns).T
