"""Approximate the PSS/E devices of which fluxsync has no model: FACTS, induction machines, GNE."""

from fluxsync._text import excerpt
from fluxsync.grid._case import Branch, Load
from fluxsync.grid._messages import megawatts
from fluxsync.io._builder import OUT_OF_SERVICE, BusType, CaseBuilder
from fluxsync.io._psse.layouts import Sections
from fluxsync.io._record import Record

# Reactances in pu of an induction machine whose record gives none.
_MAGNETISING = 2.5
_LEAKAGE = 0.1  # of the stator, and of the rotor


def add_devices(grid: CaseBuilder, sections: Sections) -> None:
    """Add what each device draws in the power flow, or name it as left out."""
    for row in sections["FACTS device"]:
        _add_facts(grid, row)
    for row in sections["induction machine"]:
        _add_induction_machine(grid, row)
    for row in sections["GNE device"]:
        sentence = "Left out with whatever power they carry, as the file lacks their models: {}."
        grid.add_to_note(sentence, "GNE device", repr(excerpt(row.text("NAME"))))
    for row in sections["voltage droop"]:
        if row.integer("STATUS", 1):
            sentence = "Generators hold their set points, and do not follow {}."
            grid.add_to_note(sentence, "voltage droop", repr(excerpt(row.text("NAME"))))


def _add_facts(grid: CaseBuilder, row: Record) -> None:
    """A shunt bridge holds a voltage. A series bridge holds a flow or an impedance."""
    name, mode = repr(excerpt(row.text("NAME"))), row.code("MODE", range(9), 1)
    ends = [grid.bus(row, end).number for end in "IJ" if mode and row.integer(end, 0)]
    if not ends or any(grid.types[bus] == BusType.ISOLATED for bus in ends):
        grid.add_to_note(OUT_OF_SERVICE, "FACTS device", name)
        return
    voltage = row.number("VSET", 1.0)
    if mode < 5 and (limit := abs(row.number("SHMX", 9999.0)) * voltage):
        grid.add_compensator(row, ends[0], voltage, (-limit, limit), row.integer("FCREG", 0))
    if len(ends) == 1:
        return
    near, far = ends
    if mode in (1, 5, 6):
        flow = complex(row.number("PDES", 0.0), row.number("QDES", 0.0))
        grid.loads += [Load(near, flow.real, flow.imag), Load(far, -flow.real, -flow.imag)]
        sentence = "The series flow became a load at one end and a negative one at the other: {}."
        grid.add_to_note(sentence, "FACTS device", f"{name} ({megawatts(flow.real)})")
        return
    r, x = 0.0, 0.0 if mode == 2 else row.number("LINX", 0.05)  # mode 2 is bypassed
    if mode == 3:
        r, x = row.number("SET1", 0.0), row.number("SET2", 0.0)
    grid.add_branch(Branch(near, far, r, x, circuit=""))
    sentence = "The series bridge became a fixed impedance, without any series voltage: {}."
    grid.add_to_note(sentence, "FACTS device", f"{name} (x = {x:g} pu)")


def _add_induction_machine(grid: CaseBuilder, row: Record) -> None:
    """A load of PSET, with the reactive power of its magnetising and leakage reactances at 1 pu."""
    if not row.switched_on("STAT"):
        grid.add_to_note(OUT_OF_SERVICE, "induction machine", f"at bus {row.integer('I')}")
        return
    bus = grid.bus(row, "I").number
    mw, mva = row.number("PSET", 0.0), row.positive("MBASE", grid.base_mva)
    stator, rotor = row.number("XA", _LEAKAGE), row.number("X1", _LEAKAGE)
    leakage = stator + (rotor if rotor < 1 else _LEAKAGE)  # 999 marks a cage that is not given
    mvar = mva / (abs(stator) + row.positive("XM", _MAGNETISING)) + leakage * mw**2 / mva
    grid.loads.append(Load(bus, mw, mvar))
    size = f"at bus {bus} ({megawatts(mw)}, {mvar:.3g} Mvar)"
    sentence = "Taken as a static load without losses, with an estimate of its Mvar: {}."
    grid.add_to_note(sentence, "induction machine", size)
