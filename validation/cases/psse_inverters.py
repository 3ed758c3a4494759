"""PSS/E's waveforms of grids with WECC inverters, from the same repository as the others."""

from dataclasses import replace

import numpy as np

from validation import causes
from validation.cases.psse import FINER, recorded
from validation.checks import Reference, Removal, Waveforms
from validation.study import Event, Study, trip
from validation.workspace import Workspace

_POWERS = ("gen103_1.p", "gen103_1.q")
_UNITS = ("101_1", *(f"102_{each}" for each in ("eg", "nd", "rg", "s", "sg", "sh", "sw", "wg")))
_INVERTERS = ("102_s", "102_sw")
_LOAD_BUS, _LOAD_MW = 104, 4700
_RECORD_STEP = 0.005  # s


def _plant(name: str, dyr: str, csv: str, duration: float, powers: bool = False) -> Waveforms:
    return recorded(
        f"REGCA1, {name}",
        f"RENA ThreeBus_REN_A_{dyr} TEST_RENA_{csv}",
        "REGCA1, REECB1, REPCA1",
        [*(_POWERS if powers else ["bus103.angle"]), "bus103.v"],
        "ThreeBusRenewable.raw",
        trip(1, 101, 103),
        duration,
        scales=dict.fromkeys(_POWERS, 100),
        traced=FINER,
    )


def _nine_units(name: str, csv: str, event: Event, remark: str) -> Waveforms:
    """An inverter has no rotor, so only its columns for P and Q are used."""
    columns: list[str | None] = []
    for unit in _UNITS:
        for signal in ("absolute_angle", "p", "q", "speed", "field_current"):
            absent = unit in _INVERTERS and signal not in ("p", "q")
            columns.append(None if absent else f"gen{unit}.{signal}")
    columns += [f"bus{bus}.{signal}" for bus in range(101, 105) for signal in ("v", "angle")]
    columns += [None if unit in _INVERTERS else f"gen{unit}.current" for unit in _UNITS]
    scales = {f"gen{unit}.{signal}": 100 for unit in _UNITS for signal in "pq"}
    files = f"MultiGen FourBus_multigen {csv}"
    check = recorded(name, files, "", columns, "FourBusMulti.raw", event, scales=scales)
    traced = {"b": causes.psse_limit, **FINER, "e": _with_imbalance(check.reference)}
    return replace(check, traced=traced, remark=remark)


def _with_imbalance(reference: Reference) -> Removal:
    """Have our load also draw what the record's units give beyond its load. Nothing has a loss."""

    def remove(workspace: Workspace, study: Study) -> Study:
        record = reference(workspace, study)
        voltage = record[f"bus{_LOAD_BUS}.v"]
        given = sum(record[f"gen{unit}.p"] for unit in _UNITS)
        lost = given - _LOAD_MW * (voltage / voltage[0]) ** 2
        mw = np.interp(np.arange(0, study.duration, _RECORD_STEP), record["time"], lost)
        block = {"model": str(causes.BLOCKS / "replayed_load.py"), "load": _LOAD_BUS}
        block |= {"mw": mw.tolist(), "interval": _RECORD_STEP}
        keys = {f"blocks.imbalance.{key}": value for key, value in block.items()}
        return replace(study, keys={**study.keys, **keys})

    return remove


_VOLTAGE_CONTROL = "NOFREQFLAG_with_REF_FLAG"
_LINE = (
    "Line 101-103 was inferred from the jump of the angles. The large machines' speeds move by "
    "only 6e-5 pu, and the record's units give up to 1.9 MW more than its load draws. The angles "
    "integrate that."
)
_INVERTER = (
    "The frequency falls by 1.2 %, so b is large. What remains is a sixteenth of it in one Q, and "
    "0.1 MW of an inverter's 221, while the record's own balance is off by up to 5.9 MW."
)
CHECKS = [
    _plant("default flags", "DEFAULT_FLAG", "DEFAULT_FLAGS", 5, powers=True),
    _plant("frequency control", "FREQ_FLAG", "FREQ_FLAG", 5, powers=True),
    _plant("voltage control", _VOLTAGE_CONTROL, "NOFREQ_REF_FLAG", 10),
    _plant("the same, VFLAG = 0", f"{_VOLTAGE_CONTROL}_no_V_FLAG", "NOFREQ_REF_FLAG", 10),
    _plant("the same, QFLAG = 1", f"{_VOLTAGE_CONTROL}_Q_FLAG", "NOFREQ_REF_FLAG_Q_FLAG", 20),
    _nine_units("Nine units, line trip", "line_trip_results", trip(1, 101, 103), _LINE),
    _nine_units(
        "Nine units, inverter trip",
        "gen_trip_results",
        {"kind": "trip", "time": 1, "unit": "gen102_sw"},
        _INVERTER,
    ),
]
