"""Notes on what a plant holds that its case does not say."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from fluxsync._assembly.zero_notes import zero_sequence_notes
from fluxsync.grid._branches import key
from fluxsync.grid._messages import branch_name, listed
from fluxsync.scenarios._layout import Layout
from fluxsync.scenarios._unused import why_switched_off

if TYPE_CHECKING:
    from fluxsync.scenarios._setup import Setup


def model_notes(setup: "Setup", layout: Layout, demand: Mapping[int, complex]) -> Iterator[str]:
    """`demand` is the power that each bus's load would draw at 1 pu."""
    inverters = [unit for unit in setup.units if unit.inverter]
    inner = [unit.generator.bus for unit in inverters if unit.name in layout.step_ups]
    if inner := [bus for bus in inner if layout.turns.get(bus) != 30]:  # or the flow has the lag
        yield (
            f"An inverter's step-up transformer is delta-wye, so the voltage at "
            f"{listed('bus', inner)} lags that of the power flow by 30 degrees."
        )
    if added := [unit.name for unit in inverters if unit.name not in layout.step_ups]:
        meters = "" if layout.earlier else ", where p and q are measured"
        yield (
            f"A step-up transformer that the case does not list was added for "
            f"{listed('unit', added)}; the power flow holds on its grid side{meters}."
        )
    yield from _mvar_at_the_start_only(setup)
    if feeding := [bus for bus, power in demand.items() if power.real < 0]:
        yield (
            f"The negative load at {listed('bus', feeding)} is a current that follows the voltage."
        )
    if capacitors := [branch_name(b) for b in layout.present if key(b) in layout.capacitors]:
        yield f"A series capacitor stands for {listed('branch', capacitors)}."
    faults = [event for event in setup.scenario.events if event.kind == "fault"]
    faults = [fault for fault in faults if not fault.unit and fault.bus not in inner]
    trips = [e for e in setup.scenario.events if e.kind == "trip" or e.kind == "connect"]
    by_pole = any(len(event.phases or "abc") < 3 for event in trips)
    if by_pole or any(fault.grounded and len(fault.phases) < 3 for fault in faults):
        yield from zero_sequence_notes(layout, setup.units)


def _mvar_at_the_start_only(setup: "Setup") -> Iterator[str]:
    names = [
        unit.name
        for unit in setup.units
        if unit.generator.role == "pq" and unit.generator.in_service
        if not unit.holds_mvar and unit.keys.hold_mvar is None
        if any(slot.when == "hold_mvar" for slot in unit.kind.slots)
        if any(
            not why_switched_off(block, "v_ref", partial(unit.value, block))
            for block in unit.blocks
            if "v_ref" in (block.model.inputs or ())
        )
    ]
    if names:
        yield (
            f"The case fixes the Mvar of {listed('unit', names)}, but after a disturbance the "
            "control regulates the voltage. Set hold_mvar = true to keep the Mvar."
        )
