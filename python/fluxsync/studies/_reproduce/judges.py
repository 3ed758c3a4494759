"""What each claim means in numbers: the figures to measure, and the bound that each must keep.

A bound follows from the claim's wording, never from a result. A figure that the paper names is met
to within 10 %. Where it says only that something changes, a small floor keeps ripple from counting.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, sqrt

import numpy as np

from fluxsync.studies._reproduce.runs import FAULT_LENGTH
from fluxsync.studies._reproduce.waves import CYCLE, HZ, UNITS, Waves, largest, swing

STEP_MW = 400.0
RATING_MVA = 889.0
NOMINAL_VDC = 1110.0


@dataclass(frozen=True)
class Metric:
    """A measured quantity. One without bounds is shown, but decides nothing."""

    name: str
    unit: str
    digits: int
    least: float = -inf
    most: float = inf

    @property
    def bounded(self) -> bool:
        return (self.least, self.most) != (-inf, inf)

    def admits(self, value: float) -> bool:
        return not self.bounded or self.least <= value <= self.most

    def admits_all(self, values: Sequence[float]) -> bool:
        return all(map(self.admits, values))


Measure = Callable[..., Sequence[float]]


@dataclass(frozen=True)
class Judge:
    """A function of one or more runs' waveforms that returns a value for each figure."""

    figures: tuple[Metric, ...]
    measure: Measure


def judge(*figures: Metric) -> Callable[[Measure], Judge]:
    return lambda measure: Judge(figures, measure)


@judge(
    Metric("fall of bus 9's voltage", "pu", 3, least=0.001),
    Metric("smallest rise of a unit's power", "MW", 1, least=STEP_MW / 100),
    Metric("rise of all four", "MW", 0),
    Metric("WPG1's rise in the third second", "MW", 1),
)
def load_sharing(run: Waves) -> Sequence[float]:
    rises = [run.rise(run[f"{unit}.p"], 0, 1) for unit in UNITS]
    later = run.rise(run["wpg1.p"], 2, 3)
    return -run.rise(run.magnitude("bus9.v"), 0, 1), min(rises), sum(rises), later


@judge(
    Metric("WPG3's step", "MW", 1, least=STEP_MW / 10),
    Metric("WPG1's step as a share of WPG3's", "%", 0, most=50),
    Metric("WPG1's step", "MW", 1),
)
def inertial_response(run: Waves) -> Sequence[float]:
    near, far = (run.rise(run[f"{unit}.p"], 0, 3 * CYCLE) for unit in ("wpg3", "wpg1"))
    return near, 100 * far / near if near > 0 else inf, far


def _dip(run: Waves, unit: str, seconds: float) -> float:
    vdc = run[f"{unit}.vdc"]
    return run.before(vdc) - float(run.after(vdc, 0, seconds).min())


@judge(
    Metric("WPG3's dip less WPG1's", "V", 1, least=1),
    Metric("WPG3's dip", "V", 1),
    Metric("WPG1's dip", "V", 1),
)
def dc_dips(run: Waves) -> Sequence[float]:
    near, far = _dip(run, "wpg3", 3), _dip(run, "wpg1", 3)
    return near - far, near, far


def _last_rise(run: Waves, signal: str, seconds: float) -> float:
    total = np.sum([run[f"{unit}.{signal}"] for unit in UNITS], axis=0)
    return float(run.final(total, seconds).mean()) - run.before(total)


@judge(
    Metric("common drop", "V", 2, least=1),
    Metric("spread as a share of the drop", "%", 0, most=10),
    Metric("storage's share of the added output", "%", 0, least=90),
    Metric("added output", "MW", 0),
)
def settling(run: Waves) -> Sequence[float]:
    drop = -_last_rise(run, "vdc", 10) / len(UNITS)
    spread = float(np.ptp([run.final(run.smooth(run[f"{unit}.vdc"]), 10) for unit in UNITS]))
    added = _last_rise(run, "p", 10)
    share = 100 * _last_rise(run, "p_storage", 10) / added if added > 0 else 0.0
    return drop, 100 * spread / drop if drop > 0 else inf, share, added


def _offset(run: Waves, first: float, last: float) -> float:
    return largest(run.after(run.phases("wpg3.i"), first, last).mean(axis=1))


@judge(
    Metric("DC under AVSCM", "pu", 4, least=0.01),
    Metric("DC under NFSCM", "pu", 4, most=0.005),
    Metric("DC under AVSCM before the step", "pu", 4),
    Metric("DC under AVSCM in the first six cycles", "pu", 4),
)
def dc_component(avscm: Waves, nfscm: Waves) -> Sequence[float]:
    lasting = _offset(avscm, 0.5, 1), _offset(nfscm, 0.5, 1)
    return *lasting, _offset(avscm, -0.5, 0), _offset(avscm, 0, 6 * CYCLE)


def _swing(run: Waves, first: float) -> float:
    return max(swing(run.after(run.smooth(run[f"{unit}.p"]), first)) for unit in UNITS)


@judge(
    Metric("largest swing", "MW", 1, most=RATING_MVA / 100),
    Metric("largest swing after 20 s", "MW", 1),
)
def oscillation(run: Waves) -> Sequence[float]:
    return _swing(run, 2), _swing(run, 20)


def _energizing(run: Waves) -> Sequence[float]:
    offsets = run.after(run.phases("wpg1.flux"), 5 * CYCLE, 6 * CYCLE).mean(axis=1)
    return largest(run.phases("wpg1.i")), largest(offsets)


inrush = Judge(
    (Metric("peak current", "pu", 2, least=2), Metric("flux offset", "pu", 2, least=0.1)),
    _energizing,
)
no_inrush = Judge(
    (Metric("peak current", "pu", 2, most=1), Metric("flux offset", "pu", 2, most=0.05)),
    _energizing,
)


def _dc_rise(run: Waves) -> float:
    vdc = run["wpg1.vdc"]
    return float(run.after(vdc, 0, FAULT_LENGTH).max()) - run.before(vdc)


@judge(
    Metric("peak current", "times rated", 1, least=9),
    Metric("DC voltage's drop", "V", 1, least=NOMINAL_VDC / 100),
    Metric("DC voltage's rise", "V", 1),
)
def fault_current(run: Waves, rated: float = 1.0) -> Sequence[float]:
    """`rated` is the current that counts as rated, per unit of the rated peak."""
    peak = largest(run.after(run.phases("wpg1.i"), 0, FAULT_LENGTH))
    return peak / rated, _dip(run, "wpg1", FAULT_LENGTH), _dc_rise(run)


fault_current_over_rms = Judge(
    fault_current.figures, lambda run: fault_current.measure(run, rated=1 / sqrt(2))
)


@judge(
    Metric("peak current at take-over", "pu", 2, least=0.9 * 1.75, most=1.1 * 1.75),
    Metric("largest current in the funnel", "pu", 3, most=1.1 * 0.3),
    Metric("remaining apparent power", "MVA", 1, most=RATING_MVA / 100),
    Metric("DC voltage's rise", "V", 1, least=NOMINAL_VDC / 100),
    Metric("take-overs", "", 0),
)
def funnel(run: Waves) -> Sequence[float]:
    current = run.phases("wpg1.il")
    entries = run.time[np.diff(run["wpg1.limiting"], prepend=0) > 0]
    entries = entries[entries > run.event]
    first = entries[0] if entries.size else np.nan
    around = run.between(current, run.event, first + CYCLE / 2)
    held = largest(run.after(current, CYCLE, FAULT_LENGTH))
    p, q = (run.after(run[f"wpg1.{name}"], 2 * CYCLE, FAULT_LENGTH).mean() for name in "pq")
    peak = largest(around) if around.size else np.nan
    return peak, held, float(np.hypot(p, q)), _dc_rise(run), entries.size


def _degrees_gained(run: Waves, hertz: np.ndarray) -> float:
    """The furthest that a frequency difference has turned an angle since the disturbance."""
    return 360 * largest(np.cumsum(run.after(hertz))) * float(run.time[1] - run.time[0])


@judge(
    Metric("WPG1's voltage dip less WPG2's", "pu", 2, least=0.01),
    Metric("rise of WPG2's Q", "Mvar", 0, least=RATING_MVA / 100),
    Metric("largest angle excursion", "°", 0, most=180),
    Metric("final spread of DC voltages", "V", 1, most=NOMINAL_VDC / 200),
    Metric("final time under LBFC", "%", 0, most=0),
)
def recovery(run: Waves) -> Sequence[float]:
    near, far = (-run.rise(run.magnitude(f"{unit}.v"), 0, FAULT_LENGTH) for unit in UNITS[:2])
    hertz = [run[f"{unit}.frequency"] for unit in UNITS]
    excursion = max(_degrees_gained(run, one - other) for one in hertz for other in hertz)
    spread = np.ptp([run.final(run[f"{unit}.vdc"], 0.5) for unit in UNITS], axis=0).max()
    limited = 100 * run.final(run["wpg1.limiting"], 0.5).mean()
    return near - far, run.rise(run["wpg2.q"], 0, FAULT_LENGTH), excursion, spread, limited


def _power_error(run: Waves) -> float:
    wanted = run.before(run["wpg1.p"])
    return 100 * largest(run.final(run.smooth(run["wpg1.p"]), 2) / wanted - 1)


@judge(
    Metric("final power error on the weak grid", "%", 2, most=2),
    Metric("final power error on the strong grid", "%", 2, most=2),
    Metric("largest angle excursion", "°", 0, most=180),
)
def grid_strength(weak: Waves, strong: Waves) -> Sequence[float]:
    excursion = max(_degrees_gained(run, run["wpg1.frequency"] - HZ) for run in (weak, strong))
    return _power_error(weak), _power_error(strong), excursion


# Four further statements of the paper, from which our defaults differ.


@judge(Metric("added output", "MW", 0, least=0.9 * STEP_MW, most=1.1 * STEP_MW))
def added_output(run: Waves) -> Sequence[float]:
    return (_last_rise(run, "p", 10),)


@judge(
    Metric("change of WPG1's Q", "Mvar", 0, most=-RATING_MVA / 100),
    Metric("change of WPG1's P", "MW", 0),
)
def reactive_decline(run: Waves) -> Sequence[float]:
    return [run.rise(run[f"wpg1.{name}"], 0, FAULT_LENGTH) for name in "qp"]


@judge(
    Metric("change of WPG2's P", "MW", 0, least=RATING_MVA / 100, most=RATING_MVA / 4),
    Metric("dip of WPG2's DC voltage", "V", 1),
)
def mild_increase(run: Waves) -> Sequence[float]:
    return run.rise(run["wpg2.p"], 0, FAULT_LENGTH), _dip(run, "wpg2", FAULT_LENGTH)


@judge(
    Metric("WPG1's power as a share of its set-point", "%", 0, least=90, most=110),
    Metric("WPG1's power", "MW", 0),
)
def loading(run: Waves) -> Sequence[float]:
    power = run.before(run["wpg1.p"])
    return 100 * power / run.before(run["wpg1.p_ref"]), power
