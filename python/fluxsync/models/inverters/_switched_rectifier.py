"""The variant of the wind unit whose rectifier and boost converter switch."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fluxsync.control import Unit, start_note
from fluxsync.grid._messages import megawatts
from fluxsync.models._kind import Kind, PlantSignal, Site, Started, Value, Values
from fluxsync.models.inverters import _inverter as inverter
from fluxsync.models.inverters._periodic_start import Circuit, steady_cycle

_SIGNALS = (
    PlantSignal("generator_current", "pu", "Current out of the generator", "stator.i"),
    PlantSignal("rectifier_voltage", "V", variable="rectifier.v"),
    PlantSignal("boost_gate", "1", variable="boost.gate"),
    PlantSignal("p_boost", "MW"),
)
_STEPS_PER_PULSE = 100  # of the boost converter's carrier
_STEPS_PER_CYCLE = 1000  # of the generator
_LOWEST_SPEED = 0.85  # of a connected unit's start, over that at which the averaged rectifier idles


def with_switched_rectifier(plain: Kind) -> Kind:
    """The wind unit's kind, with a variant that has all that its detailed class has too."""
    detailed = plain.fullest

    def start(unit: Unit, plant: Started) -> None:
        detailed.start(unit, plant)
        _allow_for_surplus(unit, plant)

    def values(site: Site) -> Values:
        own = detailed.values(site)
        settings = {**site.settings, **own.design, **site.given}
        tail = {"rectifier_tail": inverter.DIODE_TAIL * site.step}
        return own._replace(start={**own.start, **tail, **_periodic(site, settings)})

    switched = replace(
        detailed,
        model="Units.SwitchedWPG",
        signals=(*detailed.signals, *_SIGNALS),
        start=start,
        values=values,
        step_limit=_step_limit,
    )
    return replace(plain, switched_rectifier=switched)


def _step_limit(plant: Mapping[str, float]) -> tuple[float, str]:
    needs = (
        (_STEPS_PER_PULSE, plant["boost_hz"], "boost converter's carrier"),
        (_STEPS_PER_CYCLE, plant["generator_hz"], "generator"),
    )
    return min(
        (1 / (steps * hz), f"its switched rectifier needs {steps} steps in a period of the {what}")
        for steps, hz, what in needs
    )


def _periodic(site: Site, settings: Mapping[str, Any]) -> dict[str, Value]:
    """The start values of the periodic steady state, if that is found."""
    mva, peak = site.generator.mva, settings["v_stator"] * math.sqrt(2 / 3)
    bus, _, current = inverter.filter_bus(settings, site.voltage, site.power / mva)
    power = ((bus + settings["r_filter"] * current) * current.conjugate()).real
    amps = 2 / 3 * 1e6 * mva / peak
    circuit = Circuit(
        **{key: settings[key] for key in ("xd2", "xq2", "xq", "rs", "duty")},
        x_boost=math.tau * settings["generator_hz"] * settings["l_boost"] * amps / peak,
        pulses=settings["boost_hz"] / settings["generator_hz"],
        v_dc=settings["v_dc"] / peak,
    )
    # A unit that is loaded later keeps the speed from which its pitch governor can do that.
    cycle = steady_cycle(circuit, power, _LOWEST_SPEED if site.generator.in_service else 1.0)
    if cycle is None:
        return {}
    return {
        "periodic_for0": mva * power,
        "periodic_p0": mva * cycle.power,
        "periodic_machine0": cycle.machine,
        "periodic_speed0": cycle.speed,
        "periodic_angle0": math.degrees(cycle.angle),
        "periodic_stator0": (cycle.stator.real, cycle.stator.imag),
        "periodic_boost0": amps * cycle.boost,
    }


def _allow_for_surplus(unit: Unit, plant: Started) -> None:
    """What the generator gives beyond the bridge's need is no loss, and the governors shed it."""
    found, needed = plant.get("found", "bridge_p0")
    surplus = unit.p_in - needed / plant.mva
    unit.loss -= surplus
    unit.p_in_ref -= surplus
    if not found:
        start_note(
            "the switched rectifier's periodic state was not found, so it starts from that of the "
            "average-value model, and its power may at first be some percent off"
        )
    elif surplus > 2e-4:
        start_note(
            "the start is not steady, as the boost converter conducts discontinuously and at its "
            "fixed duty gives more than so light a load takes",
            f"{megawatts(surplus * plant.mva)} more",
        )
