"""Add the buses, loads, shunts, generators and lines of a PSS/E file to a grid."""

from typing import Any

from fluxsync._text import excerpt
from fluxsync.grid._case import Branch, Bus, Generator, Load, Shunt
from fluxsync.io._builder import OUT_OF_SERVICE, BusType, CaseBuilder
from fluxsync.io._draft import GeneratorData
from fluxsync.io._psse.layouts import Sections
from fluxsync.io._psse.substations import SOURCE_BUS
from fluxsync.io._record import Record

_LEAST_STEP_UP = 1e-6  # pu; less impedance than this is none


def add_equipment(grid: CaseBuilder, sections: Sections) -> None:
    """Add the buses first, since all other records refer to them."""
    for row in sections["bus"]:
        bus = Bus(
            row.integer("I"), row.text("NAME"), row.number("BASKV", 0.0), area=row.group("AREA")
        )
        code = row.code("IDE", (1, 2, 3, 4), 1)
        grid.add_bus(row, bus, code, row.number("VM", 1.0), row.number("VA", 0.0))
        # Up to version 30, a bus record holds the bus's fixed shunt.
        grid.shunts.append(Shunt(bus.number, row.number("GL", 0.0), row.number("BL", 0.0), "1"))
    for row in sections["load"]:
        _add_load(grid, row)
    for row in sections["fixed shunt"]:
        if not _add_shunt(grid, row, "STATUS", row.number("GL", 0.0), row.number("BL", 0.0)):
            grid.sequence_bases.idle.add(("shunt", row.integer("I"), row.text("ID", "1").upper()))
    for row in sections["generator"]:
        _add_generator(grid, row)
    for row in sections["branch"]:
        _add_line(grid, row)
    for row in sections["switching device"]:
        _add_switch(grid, row)
    for row in sections["switched shunt"]:
        if _add_shunt(grid, row, "STAT", 0.0, row.number("BINIT", 0.0)):
            who = row.integer("I"), row.text("ID", "1").upper()
            grid.sequence_bases.switched_mvar[who] = row.number("BINIT", 0.0)
            grid.add_to_note("Switched shunts stay at BINIT: {}.", "bus", row.integer("I"))
    for row in sections["area"]:
        if row.integer("ISW", 0):
            grid.add_to_note("Interchange is not controlled in {}.", "area", row.integer("I"))
    for row in sections["multi-section line"]:
        ends = f"{row.integer('I')}-{abs(row.integer('J'))}"
        grid.add_to_note("Each section is a branch of its own in {}.", "multi-section line", ends)


def _identity(row: Record) -> dict[str, Any]:
    """The fields by which other files, such as a .dyr, refer to the equipment of this row."""
    return {"id": row.text("ID", "1"), "source_bus": row.integer(SOURCE_BUS, 0) or None}


def _add_load(grid: CaseBuilder, row: Record) -> None:
    bus = grid.bus(row, "I").number
    if not row.switched_on("STATUS"):
        grid.add_to_note(OUT_OF_SERVICE, "load", f"{excerpt(row.text('ID', '1'))} at bus {bus}")
        grid.sequence_bases.idle.add(("load", bus, row.text("ID", "1").upper()))
        return

    def part(active: str, reactive: str) -> complex:
        return complex(row.number(active, 0.0), row.number(reactive, 0.0))

    power = part("PL", "QL")
    if row.integer("DGENF", 0) and (generation := part("DGENP", "DGENQ")):
        power -= generation
        grid.add_to_note("Distributed generation is subtracted from the load of {}.", "bus", bus)
    grid.loads.append(Load(bus, power.real, power.imag, **_identity(row)))
    if current := part("IP", "IQ"):
        load = Load(bus, current.real, current.imag, given_as="current", **_identity(row))
        grid.current_loads.append(load)
        sentence = "Constant-current load became its power at the solved voltage: {}."
        grid.add_to_note(sentence, "bus", bus)
    if admittance := part("YP", "YQ"):  # unlike QL and IQ, YQ is positive when capacitive
        grid.shunts.append(Shunt(bus, admittance.real, admittance.imag))
        grid.add_to_note("Constant-admittance load became a shunt: {}.", "bus", bus)


def _add_shunt(grid: CaseBuilder, row: Record, status: str, mw: float, mvar: float) -> bool:
    bus = grid.bus(row, "I").number
    if on := row.switched_on(status):
        grid.shunts.append(Shunt(bus, mw, mvar, **_identity(row)))
    else:
        grid.add_to_note(OUT_OF_SERVICE, "shunt", f"at bus {bus}")
    return on


def _add_generator(grid: CaseBuilder, row: Record) -> None:
    bus = grid.bus(row, "I")
    bus_type = grid.types[bus.number]
    on = row.switched_on("STAT")
    mw, mvar = row.number("PG", 0.0), row.number("QG", 0.0)
    low, high = row.limit("QB", -9999.0), row.limit("QT", 9999.0)
    # Wind machines may take their reactive limits (2), or a fixed output (3), from a power factor.
    mode = row.code("WMOD", range(5), 0)
    if mode in (2, 3):
        at_factor = mw * row.mvar_per_mw("WPF")
        low, high = -abs(at_factor), abs(at_factor)
        mvar = at_factor if mode == 3 else mvar
    fixed = (mode == 3 or low == high) and bus_type != BusType.SLACK
    if fixed and mode != 3:
        mvar = high

    # PSS/E lets only a bus of type 2 regulate another, and only one of type 1 or 2.
    target = abs(row.integer("IREG", 0))
    remote = target not in (0, bus.number) and bus_type == BusType.GENERATOR
    remote &= grid.types.get(target) != BusType.SLACK
    name = grid.add_generator(
        Generator(
            name="",
            bus=bus.number,
            mva=row.positive("MBASE", grid.base_mva),
            mw=mw,
            mvar=mvar,
            voltage=row.number("VS", 1.0),
            role="pq" if fixed else "pv",
            mvar_min=low,
            mvar_max=high,
            in_service=on and bus_type != BusType.LOAD,
            regulated_bus=target if remote else None,
            mvar_share=max(row.number("RMPCT", 100.0), 0.0) or 100.0,
            **_identity(row),
        )
    )
    if on and bus_type == BusType.LOAD:
        grid.add_to_note("Out of service, being on a bus of type 1: {}.", "generator", name)
    if on and fixed and bus_type == BusType.GENERATOR:
        grid.note_fixed_mvar(name)
    if on and remote and not fixed:
        sentence = "Regulating another bus in the power flow, but their own in a run: {}."
        grid.add_to_note(sentence, "generator", name)
    step_up = complex(row.number("RT", 0.0), row.number("XT", 0.0))
    if grid.dynamics:
        source = complex(row.number("ZR", 0.0), row.number("ZX", 1.0))
        if min(step_up.real, step_up.imag) < 0:
            raise row.error("RT and XT, the impedance of the unit's step-up, cannot be negative.")
        step_up = step_up if abs(step_up) >= _LEAST_STEP_UP else 0j
        tap = row.positive("GTAP", 1.0) if step_up else 1.0
        grid.generator_data[name] = GeneratorData(source, step_up, tap)
    elif step_up:
        sentence = "The step-up transformer in the generator record (RT, XT) is not used: {}."
        grid.add_to_note(sentence, "generator", name)


def _add_line(grid: CaseBuilder, row: Record) -> None:
    near, far = grid.bus(row, "I").number, grid.bus(row, "J").number
    on = row.switched_on("ST")
    r, x, b = row.number("R", 0.0), row.number("X"), row.number("B", 0.0)
    grid.add_branch(Branch(near, far, r, x, b, row.text("CKT", "1"), in_service=on))
    if not on or BusType.ISOLATED in (grid.types[near], grid.types[far]):
        return
    for bus, end in ((near, "I"), (far, "J")):
        shunt = complex(row.number(f"G{end}", 0.0), row.number(f"B{end}", 0.0)) * grid.base_mva
        if shunt:
            grid.shunts.append(Shunt(bus, shunt.real, shunt.imag))
            sentence = "Line-end shunts became bus shunts, which stay when the line trips: {}."
            grid.add_to_note(sentence, "line", f"{near}-{far}")


def _add_switch(grid: CaseBuilder, row: Record) -> None:
    near, far = grid.bus(row, "I").number, grid.bus(row, "J").number
    closed = row.code("STAT", (0, 1, 2), 1) != 0  # 2 is stuck closed
    x = row.number("X", 1e-4)
    grid.add_branch(Branch(near, far, 0.0, x, circuit=row.text("CKT", "1"), in_service=closed))
    grid.add_to_note("Kept as a short line: {}.", "switching device", f"{near}-{far}")
