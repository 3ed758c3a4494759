"""Add the tables of a MATPOWER case to a grid."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from fluxsync._errors import InputError
from fluxsync._text import excerpt
from fluxsync.grid._case import Branch, Bus, Generator, Load, Shunt
from fluxsync.grid._messages import listed, megawatts
from fluxsync.io._builder import OUT_OF_SERVICE, BusType, CaseBuilder
from fluxsync.io._matpower.values import Matrix, Value
from fluxsync.io._record import Record, columns_of

# The leading columns of each table: those that must be there, and after the bar those that may.
# The switch and storage tables are extensions by PowerModels.
_COLUMNS = {
    "basemva": "baseMVA |",
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV |",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS |",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS |",
    "dcline": "F_BUS T_BUS BR_STATUS | PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT "
    "LOSS0 LOSS1",
    "switch": "F_BUS T_BUS PSW QSW STATE | RATING STATUS",
    "storage": "BUS PS QS | " + "_ " * 13 + "STATUS",
}
# Tables of MATPOWER's extensions without which the power flow would be wrong.
_UNMODELLED = {"convdc": "the HVDC converters of a DC grid", "bus3p": "three-phase buses"}
NEEDED = frozenset({*_COLUMNS, *_UNMODELLED})


def add_tables(grid: CaseBuilder, path: Path, fields: Mapping[str, Value]) -> None:
    """Add the buses first, since all other tables refer to them."""
    for name in ("baseMVA", "bus", "gen", "branch"):
        if name.lower() not in fields:
            raise InputError(f"{path}: mpc.{name} is missing. Is this a MATPOWER case?")
    for name, what in _UNMODELLED.items():
        if isinstance(table := fields.get(name), Matrix) and table.array.size:
            raise InputError(f"{path}: mpc.{name} holds {what}, which fluxsync cannot import.")
    filled = (k for k, v in fields.items() if not isinstance(v, Matrix) or v.array.size)
    if unused := [excerpt(name) for name in filled if name not in (*NEEDED, "bus_name", "version")]:
        grid.notes.append(f"Not used: {listed('field', unused)}.")
    tables = {name: list(_rows(path, name, fields[name])) for name in _COLUMNS if name in fields}
    if [len(row.fields) for row in tables["basemva"]] != [1]:
        raise InputError(f"{path}: baseMVA should be one number.")
    grid.base_mva = tables["basemva"][0].positive("baseMVA")
    _add_buses(grid, tables["bus"], fields.get("bus_name", []))
    adders = {
        "gen": _add_generator,
        "branch": _add_branch,
        "dcline": _add_dc_line,
        "switch": _add_switch,
        "storage": _add_storage,
    }
    for name, add in adders.items():
        for row in tables.get(name, ()):
            add(grid, row)


def _rows(path: Path, name: str, table: Value) -> Iterator[Record]:
    if not isinstance(table, Matrix):
        raise InputError(f"{path}: mpc.{name} should hold real numbers.")
    required, optional = (part.split() for part in _COLUMNS[name].split("|"))
    columns = columns_of(required + optional)
    for index, values in enumerate(table.array.astype(float).tolist() if table.array.size else ()):
        place = f"line {table.lines[index]}" if table.lines else f"row {index + 1} of mpc.{name}"
        row = Record(path, place, values, columns)
        if len(values) < len(required):
            raise row.error(f"this row of mpc.{name} ends before {required[len(values)]}.")
        yield row


def _add_buses(grid: CaseBuilder, rows: list[Record], labels: Value) -> None:
    names = labels if isinstance(labels, list) else []
    for index, row in enumerate(rows):
        name = names[index].strip() if index < len(names) else ""
        bus = Bus(row.integer("BUS_I"), name, row.number("BASE_KV"), area=row.group("BUS_AREA"))
        code = row.code("BUS_TYPE", (1, 2, 3, 4))
        grid.add_bus(row, bus, code, row.number("VM"), row.number("VA"))
        grid.loads.append(Load(bus.number, row.number("PD"), row.number("QD")))
        grid.shunts.append(Shunt(bus.number, row.number("GS"), row.number("BS")))
    if labels != [] and len(names) != len(grid.buses):
        grid.notes.append("mpc.bus_name is not one text for each bus, so labels may be wrong.")


def _add_generator(grid: CaseBuilder, row: Record) -> None:
    grid.add_generator(
        Generator(
            name="",
            bus=grid.bus(row, "GEN_BUS").number,
            mva=grid.base_mva
            if row.text("MBASE") == "nan"
            else row.positive("MBASE", grid.base_mva),
            mw=row.number("PG"),
            mvar=row.number("QG"),
            voltage=row.number("VG"),
            mvar_min=row.limit("QMIN"),
            mvar_max=row.limit("QMAX"),
            in_service=row.number("GEN_STATUS") > 0,
        )
    )


def _add_branch(grid: CaseBuilder, row: Record) -> None:
    near, far = grid.bus(row, "F_BUS"), grid.bus(row, "T_BUS")
    grid.add_branch(
        Branch(
            near.number,
            far.number,
            r=row.number("BR_R"),
            x=row.number("BR_X"),
            b=row.number("BR_B"),
            circuit="",
            transformer=bool(row.number("TAP") or row.number("SHIFT") or near.kv != far.kv),
            tap=row.positive("TAP", 1.0),
            shift=row.number("SHIFT"),
            in_service=row.switched_on("BR_STATUS"),
        )
    )


def _add_dc_line(grid: CaseBuilder, row: Record) -> None:
    """As in MATPOWER, the far end gets PF less the losses, and each end holds its voltage."""
    name = f"{row.integer('F_BUS')}-{row.integer('T_BUS')}"
    on = row.number("BR_STATUS") > 0
    ends = {end: grid.bus(row, f"{end}_BUS").number for end in "FT"} if on else {}
    if not ends or any(grid.types[bus] == BusType.ISOLATED for bus in ends.values()):
        grid.add_to_note(OUT_OF_SERVICE, "DC line", name)
        return
    sent = row.number("PF")
    if row.text("LOSS1"):
        received = sent - row.number("LOSS0") - row.number("LOSS1") * sent
    else:
        received = row.number("PT", sent)
    grid.add_dc_line(name, [(ends["F"], sent), (ends["T"], -received)])
    for end, bus in ends.items():
        mvar = row.number(f"Q{end}", 0.0)
        limits = row.limit(f"QMIN{end}", mvar), row.limit(f"QMAX{end}", mvar)
        grid.add_compensator(row, bus, row.positive(f"V{end}", 1.0), limits, mvar=mvar)


def _add_switch(grid: CaseBuilder, row: Record) -> None:
    near, far = grid.bus(row, "F_BUS").number, grid.bus(row, "T_BUS").number
    closed = row.switched_on("STATE") and row.switched_on("STATUS")
    grid.add_branch(Branch(near, far, 0.0, 0.0, circuit="", in_service=closed))


def _add_storage(grid: CaseBuilder, row: Record) -> None:
    bus = grid.bus(row, "BUS").number
    if row.switched_on("STATUS"):
        grid.loads.append(Load(bus, row.number("PS"), row.number("QS")))
        size = f"{bus} ({megawatts(row.number('PS'))})"
        grid.add_to_note("Storage became a load of the power that it draws: {}.", "bus", size)
