"""What the paper leaves open, the values that each point may take, and the keys that set them.

A reading gives a value to each point. The ranges follow from the reasons beside them, and not from
any search. No point changes a value that the paper states.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fluxsync.studies._reproduce.runs import BARE, Run, Settings, for_all

Reading = Mapping[str, Any]  # by the points' names; a point that is left out has our default

_BUS_7_MW = 967
_CONSTANT_POWER = {f"{share} % constant power": share / 100 for share in (25, 50, 75, 100)}


@dataclass(frozen=True)
class OpenPoint:
    name: str
    title: str
    values: tuple[Any, ...]
    default: Any  # as in `load-step` and `energize-fault`
    reason: str


POINTS = (
    OpenPoint(
        "wpg3_lacks",
        "The governor that WPG3 lacks",
        ("storage", "pitch", "both"),
        "storage",
        "The paper calls both the storage's control and the pitch control a governor.",
    ),
    OpenPoint(
        "pitch_loops",
        "The pitch's speed and power loops",
        ("summed", "cascaded"),
        "summed",
        "The text gives three gains and no wiring. The power loop may add to the pitch, or move "
        "the speed loop's reference.",
    ),
    OpenPoint(
        "exciter_pi",
        "The exciter's PI controller",
        ("parallel", "series"),
        "parallel",
        "Two gains make either kp + ki/s or kp (1 + ki/s).",
    ),
    OpenPoint(
        "field_time",
        "The generator's field time constant, s",
        (2.245, 4.49, 8.98),
        4.49,
        "The paper has no machine data. Half to twice ours spans salient-pole machines.",
    ),
    OpenPoint(
        "law",
        "The law",
        ("bare", "with our additions"),
        "with our additions",
        "The text names no damping, soft hand-back or help between legs, but it leaves the "
        "path from flux error to gates to a figure.",
    ),
    OpenPoint(
        "transformer_r",
        "The transformers' resistance, pu",
        (0, 0.002, 0.005, 0.01, 0.02),
        0,
        "Kundur neglects it. One large transformer has about 0.002, and a farm's small ones "
        "with their cables up to 0.02.",
    ),
    OpenPoint(
        "loads",
        "The loads' MW",
        ("impedance", "constant current", *_CONSTANT_POWER),
        "impedance",
        "The paper gives only sizes. Real loads lie between an impedance and a constant power. "
        "The Mvar stay an impedance.",
    ),
    OpenPoint(
        "dispatch",
        "MW of WPG1, WPG2 and WPG4",
        (
            *("700/700/700", "800/800/800"),
            *("600/750/750", "750/600/750", "750/750/600"),
            *("400/800/800", "800/400/800", "800/800/450"),
        ),
        "700/700/700",
        "The paper gives none; ours is Kundur's. Each farm in turn gives less, down to where "
        "the other three, with the slack, are near their turbines' 800 MW.",
    ),
    OpenPoint(
        "ramp",
        "The time in which WPG1 is told to take load, s",
        (0.3, 1.2, 2.4),
        2.4,
        "The paper says only when it connects. The ramp must end before the fault.",
    ),
    OpenPoint(
        "fault_ohms",
        "The fault's resistance, ohms",
        (0.0529, 0.25, 1, 2.5, 5, 7.5, 10, 20),
        0.0529,
        "From a bolted fault to an arc in series with a tower's footing.",
    ),
    OpenPoint(
        "carrier_hz",
        "The carrier, Hz",
        (1980, 2000, 2400, 3000, 3060, 4000, 4800),
        3060,
        "Megawatt bridges switch at 2 to 5 kHz. These are odd, even and no multiples of 60 Hz.",
    ),
    OpenPoint(
        "start_angle",
        "The starting angle, degrees",
        tuple(range(0, 360, 30)),
        0,
        "Any point on the wave is as likely as another.",
    ),
    OpenPoint(
        "ten_times",
        'The base of "ten times"',
        ("rated peak", "rated RMS"),
        "rated peak",
        "The paper divides a plotted peak by a nominal current that it does not define.",
    ),
)
DEFAULT_READING: Reading = {point.name: point.default for point in POINTS}


def unit_settings(reading: Reading) -> Settings:
    """The overrides that make any WPG the reading's."""
    chosen = _departures(reading)
    keys = {"field_time": "td01", "transformer_r": "r_transformer", "carrier_hz": "carrier_hz"}
    values = {key: chosen[name] for name, key in keys.items() if name in chosen}
    switches = {"pitch_loops": "pitch_cascade", "exciter_pi": "field_series_pi"}
    values |= {key: True for name, key in switches.items() if name in chosen}
    return {**for_all(**values), **(BARE if "law" in chosen else {})}


def load_step_settings(reading: Reading) -> Settings:
    """The overrides that make `load-step` the reading's."""
    chosen = _departures(reading)
    settings = dict(unit_settings(reading))
    if "start_angle" in chosen:
        settings["start_angle"] = chosen["start_angle"]
    if "wpg3_lacks" in chosen:
        settings["units.wpg3.pitch"] = "none"
        settings["units.wpg3.governor"] = chosen["wpg3_lacks"] == "pitch"
    if kind := chosen.get("loads"):
        share = "constant_power" if kind in _CONSTANT_POWER else "constant_current"
        settings[f"loads.all.{share}"] = _CONSTANT_POWER.get(kind, 1)
        settings[f"loads.all.{share}_mvar"] = 0
    if "dispatch" in chosen:
        for unit, mw in zip("124", chosen["dispatch"].split("/"), strict=True):
            settings[f"units.wpg{unit}.mw"] = int(mw)
    return settings


def fault_settings(reading: Reading) -> Settings:
    """The overrides that make `energize-fault` the reading's. The system is that of the step."""
    chosen = _departures(reading)
    settings = dict(load_step_settings(reading))
    if mw := settings.pop("units.wpg1.mw", None):  # it starts at no load, and bus 7 as much lighter
        settings |= {"events.setpoint.mw": mw, "events.load.mw": mw, "loads.7.mw": _BUS_7_MW - mw}
    if "ramp" in chosen:
        settings |= dict.fromkeys(("events.setpoint.ramp", "events.load.ramp"), chosen["ramp"])
    if "fault_ohms" in chosen:
        settings["events.fault.ohms"] = chosen["fault_ohms"]
    return settings


def under(reading: Reading, run: Run) -> Run:
    """A run of our defaults, changed to the reading.

    Points that cannot touch the run are left out, so that readings which differ only in those
    share it.
    """
    idle = set()
    if run.settings.get("control") == "avscm":
        idle |= {"law"}
    scenario = run.scenario if isinstance(run.scenario, Mapping) else {}
    if "averaged" in (run.settings.get("model"), scenario.get("model")):
        idle |= (
            {"carrier_hz"} if run.scenario == "energize-fault" else {"carrier_hz", "start_angle"}
        )
    if run.event == 0:  # energizing, which is over before any event
        idle |= {"ramp", "fault_ohms"}
    of_case = {"load-step": load_step_settings, "energize-fault": fault_settings}
    settings = of_case[run.scenario] if isinstance(run.scenario, str) else unit_settings
    active = {name: value for name, value in reading.items() if name not in idle}
    return replace(run, settings={**settings(active), **run.settings})


def _departures(reading: Reading) -> Reading:
    return {name: value for name, value in reading.items() if value != DEFAULT_READING[name]}
