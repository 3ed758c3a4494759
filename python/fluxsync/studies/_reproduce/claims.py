"""Twelve claims and four other statements of Liu et al., arXiv 2401.16871, with their trials."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fluxsync.studies._reproduce import judges
from fluxsync.studies._reproduce.judges import Judge
from fluxsync.studies._reproduce.runs import (
    AVSCM,
    BARE,
    ENERGIZE_FAULT,
    EVEN_CARRIER,
    FAST_FIELD,
    FAULT,
    FIVE_OHMS,
    HALF_STEP,
    INRUSH,
    LOAD_STEP,
    NO_HELP,
    NO_PITCH_GOVERNOR,
    OFFSET,
    PHASE_STEP,
    SETTLING,
    STEADY_FAULT,
    STEADY_RECOVERY,
    THIRD_GOVERNOR,
    UNKNOWN_REMANENCE,
    Run,
    Settings,
    for_all,
    for_wpg1,
)

START_ANGLES = range(0, 360, 30)
POINTS_ON_WAVE = range(0, 60, 10)  # a three-phase fault repeats itself every 60 degrees
GRID_PAIRS = ((3, 10), (2, 20), (1.5, 30), (1.2, 50))  # short-circuit ratios, weak and strong


@dataclass(frozen=True)
class Trial:
    """One reading of what the paper leaves open, in one case or over a range of them."""

    label: str
    cases: tuple[tuple[Run, ...], ...]  # each holds the runs that the judge takes
    counts: bool = True  # false for a comparison that departs from the paper
    judge: Judge | None = None  # in place of the claim's, with the same figures


@dataclass(frozen=True)
class Claim:
    id: int
    text: str
    method: str
    judge: Judge
    trials: tuple[Trial, ...]  # the first is the paper's case at our defaults

    @property
    def runs(self) -> Iterator[Run]:
        return (run for trial in self.trials for case in trial.cases for run in case)


def _single_case(label: str, *runs: Run, counts: bool = True) -> Trial:
    return Trial(label, (runs,), counts)


def _at_start_angles(
    label: str, run: Run, angles: Sequence[int], judge: Judge | None = None
) -> Trial:
    return Trial(
        label, tuple((run.with_overrides({"start_angle": a}),) for a in angles), judge=judge
    )


_DEFAULTS = "our defaults"
_BARE = "the bare law"
_OTHER_GOVERNOR = "WPG3 lacking its pitch governor instead"

_ASSUMPTIONS = (
    _single_case("a storage lag of 50 ms", SETTLING.with_overrides(for_all(storage_lag=0.05))),
    _single_case(
        "1.2 mH of boost inductance per farm", SETTLING.with_overrides(for_all(l_boost=1.2e-3))
    ),
    _single_case("half the field time constant", SETTLING.with_overrides(FAST_FIELD)),
    _single_case("a pitch lag of 0.3 s", SETTLING.with_overrides(for_all(pitch_lag=0.3))),
)
_FIRST_SECONDS = (
    _single_case(_DEFAULTS, LOAD_STEP),
    _single_case(_BARE, LOAD_STEP.with_overrides(BARE)),
    *_ASSUMPTIONS,
    _single_case(_OTHER_GOVERNOR, SETTLING.with_overrides(NO_PITCH_GOVERNOR)),
    _single_case("AVSCM", LOAD_STEP.with_overrides(AVSCM), counts=False),
)
_FIRST_MINUTE = (
    _single_case(_DEFAULTS, SETTLING),
    _single_case(_BARE, SETTLING.with_overrides(BARE)),
    *_ASSUMPTIONS,
    _single_case(_OTHER_GOVERNOR, SETTLING.with_overrides(NO_PITCH_GOVERNOR)),
    _single_case("AVSCM", SETTLING.with_overrides(AVSCM), counts=False),
    _single_case(
        f"AVSCM and {_OTHER_GOVERNOR}",
        SETTLING.with_overrides(AVSCM, NO_PITCH_GOVERNOR),
        counts=False,
    ),
    _single_case("both governors on WPG3", SETTLING.with_overrides(THIRD_GOVERNOR), counts=False),
    _single_case(
        "pitch held",
        SETTLING.with_overrides(for_all(kp_pitch=0, kp_comp=0, ki_comp=0)),
        counts=False,
    ),
    _single_case(
        "five times the exciter's gain", SETTLING.with_overrides(for_all(kp_field=50)), counts=False
    ),
)


def _offsets(label: str, *both: Settings) -> Trial:
    return _single_case(label, OFFSET.with_overrides(AVSCM, *both), OFFSET.with_overrides(*both))


_OFFSETS = (
    _offsets("our default carrier of 3060 Hz"),
    _offsets("3060 Hz at half the step", HALF_STEP),
    _single_case(f"3060 Hz and {_BARE}", OFFSET.with_overrides(AVSCM), OFFSET.with_overrides(BARE)),
    _offsets("a 3000 Hz carrier", EVEN_CARRIER),
    _offsets("3000 Hz at half the step", EVEN_CARRIER, HALF_STEP),
    _single_case(
        f"3000 Hz and {_BARE}",
        OFFSET.with_overrides(AVSCM, EVEN_CARRIER),
        OFFSET.with_overrides(BARE, EVEN_CARRIER),
    ),
    _single_case(
        "3000 Hz, AVSCM given NFSCM's damping",
        OFFSET.with_overrides(AVSCM, EVEN_CARRIER, for_all(r_damping=0.2)),
        OFFSET.with_overrides(EVEN_CARRIER),
        counts=False,
    ),
)


def _energizing(run: Run, own: dict[str, Settings]) -> tuple[Trial, ...]:
    variations = {
        "twelve starting angles": {},
        **own,
        "the remanence's zero sequence kept": for_wpg1(keep_zero_sequence=True),
        "a knee at 1.1 pu": for_wpg1(knee=1.1),
        "a knee at 1.3 pu": for_wpg1(knee=1.3),
        "a saturated reactance of 0.1 pu": for_wpg1(x_saturated=0.1),
        "a saturated reactance of 0.4 pu": for_wpg1(x_saturated=0.4),
    }
    turned = (
        _at_start_angles(label, run.with_overrides(change), START_ANGLES)
        for label, change in variations.items()
    )
    return _single_case(_DEFAULTS, run), *turned


def _grids(label: str, *changes: Settings, counts: bool = True) -> Trial:
    cases = tuple(
        tuple(PHASE_STEP.with_overrides(*changes, {"units.grid.scr": scr}) for scr in pair)
        for pair in GRID_PAIRS
    )
    return Trial(label, cases, counts)


CLAIMS = (
    Claim(
        1,
        "Adding 400 MW at bus 9 pulls that bus's voltage down, and every unit delivers more.",
        "Means over the first second after the step, against the three cycles before it. Loads "
        "are impedances, so they all draw less as the voltage falls, and the units' rise need "
        "not add up to 400 MW. Variations of machine, storage and governor are averaged.",
        judges.load_sharing,
        _FIRST_SECONDS,
    ),
    Claim(
        2,
        "WPG3, near the new load, answers with an immediate step in power; distant WPG1 does not.",
        "A unit's step is its mean power over the three cycles after the load is added, less "
        "that before. WPG3 must take a tenth of the load, and WPG1 at most half as much.",
        judges.inertial_response,
        _FIRST_SECONDS,
    ),
    Claim(
        3,
        "The DC voltage of WPG3 falls further than that of WPG1.",
        "A dip is the lowest value in the 3 s after the step, against the value before it.",
        judges.dc_dips,
        _FIRST_SECONDS,
    ),
    Claim(
        4,
        "The four DC voltages come to rest together at a lower level, with storage carrying the "
        "added load.",
        "The last 10 s of a 60 s run of the averaged model. The spread is the band that holds "
        "all four voltages throughout, so it also shows whether they still move.",
        judges.settling,
        _FIRST_MINUTE,
    ),
    Claim(
        5,
        "After the step, the currents at bus 3 carry a DC component under AVSCM but not under "
        "NFSCM.",
        "The largest mean of a phase current from 0.5 to 1 s after the step. The paper names no "
        "carrier. At an even multiple of 60 Hz, such as 3000 Hz, a sideband of the modulation "
        "falls on 0 Hz; at an odd one it does not. An artefact of the solver would shrink with "
        "the step.",
        judges.dc_component,
        _OFFSETS,
    ),
    Claim(
        6,
        "Under NFSCM, active power is free of low-frequency oscillation.",
        "Each unit's power, as a mean over one cycle, in a 60 s run of the averaged model. A "
        "swing needs both a crest and a trough, so a drift or one overshoot is none. The first "
        "2 s after the step are left to the inertial response. The paper's WPG3 has no "
        "governor, a word that it uses for the storage's control and for the pitch's. Our "
        "defaults take away the first, and then nothing steadies that DC link against its own "
        "turbine and generator. The rows for AVSCM show how much the law matters.",
        judges.oscillation,
        _FIRST_MINUTE,
    ),
    Claim(
        7,
        "Energizing a transformer with remanence [1, -1, 1] under AVSCM leaves its flux offset "
        "and draws more than 2 pu.",
        "The peak current of the first six cycles, and the largest mean of a limb's flux over "
        "the sixth. The paper does not say at what angle the voltage starts, so every variation "
        "runs at twelve angles. The remanence has a zero-sequence part of 1/3, which a delta "
        "winding traps and no three-wire bridge can drive; by default it is taken out.",
        judges.inrush,
        _energizing(INRUSH.with_overrides(AVSCM), {}),
    ),
    Claim(
        8,
        "From the same remanence, NFSCM soon makes the flux symmetric and draws no inrush.",
        "As for claim 7, at the same angles; a current within the rating is no inrush. NFSCM "
        "integrates voltage to estimate flux, and by default the estimate starts at the core's "
        "true flux, which a real controller would have to learn.",
        judges.no_inrush,
        _energizing(
            INRUSH,
            {
                _BARE: BARE,
                "the remanence unknown": UNKNOWN_REMANENCE,
                "the remanence unknown and no LBFC": {
                    **UNKNOWN_REMANENCE,
                    **for_wpg1(limiter="none"),
                },
            },
        ),
    ),
    Claim(
        9,
        "Under AVSCM, a five-cycle three-phase fault at bus 5 draws ten times rated current from "
        "WPG1, and its DC voltage drops.",
        "Extremes during the fault, sampled at every step. Rated current is its peak value, "
        "except where a trial divides the same peak by the RMS value. The paper gives no fault "
        "resistance; ours is bolted. Variations strike the grid in steady state, at six points "
        "on the wave. Filter and transformer add up to 0.3 pu, so a fully offset current peaks "
        "near 2 / 0.3 pu. The drop is the lowest instant, however brief, so the rise is shown too.",
        judges.fault_current,
        (
            _single_case(_DEFAULTS, FAULT.with_overrides(AVSCM)),
            _at_start_angles(
                "six points on the wave", STEADY_FAULT.with_overrides(AVSCM), POINTS_ON_WAVE
            ),
            _at_start_angles(
                "a 5 ohm fault", STEADY_FAULT.with_overrides(AVSCM, FIVE_OHMS), POINTS_ON_WAVE
            ),
            _at_start_angles(
                "rated current read as RMS",
                STEADY_FAULT.with_overrides(AVSCM),
                POINTS_ON_WAVE,
                judges.fault_current_over_rms,
            ),
        ),
    ),
    Claim(
        10,
        "In that fault LBFC steps in at 1.75 pu and keeps the current within 0.3 pu; WPG1 then "
        "delivers neither P nor Q, and its DC voltage climbs.",
        "The inductor current at every step: its peak up to half a cycle after the take-over, "
        "and its bound from the fault's second cycle on. P and Q are means over the fault's last "
        "three cycles. Take-overs are counted for 0.4 s. Variations other than the bare law "
        "strike the grid in steady state, at six points on the wave.",
        judges.funnel,
        (
            _single_case(_DEFAULTS, FAULT),
            _single_case(_BARE, FAULT.with_overrides(BARE)),
            _at_start_angles("six points on the wave", STEADY_FAULT, POINTS_ON_WAVE),
            _at_start_angles(
                "no help between legs", STEADY_FAULT.with_overrides(NO_HELP), POINTS_ON_WAVE
            ),
            _at_start_angles(
                "a 5 ohm fault", STEADY_FAULT.with_overrides(FIVE_OHMS), POINTS_ON_WAVE
            ),
        ),
    ),
    Claim(
        11,
        "The voltage of WPG2 dips less than that of WPG1 and its reactive power rises; afterwards "
        "all units are in step again.",
        "Dips and Q are means over the fault. In step means that no two units' angles have moved "
        "half a turn apart, and that in the run's last 0.5 s, which ends 2.9 s after the fault "
        "begins, the DC voltages agree and LBFC rests.",
        judges.recovery,
        (
            _single_case(_DEFAULTS, ENERGIZE_FAULT),
            _single_case(_BARE, ENERGIZE_FAULT.with_overrides(BARE)),
            _at_start_angles("other points on the wave", STEADY_RECOVERY, (20, 40)),
            _single_case("a 5 ohm fault", STEADY_RECOVERY.with_overrides(FIVE_OHMS)),
            _single_case("AVSCM", ENERGIZE_FAULT.with_overrides(AVSCM), counts=False),
        ),
    ),
    Claim(
        12,
        "NFSCM works on weak grids and on strong ones.",
        "The paper shows no run for this. One averaged 100 MVA unit delivers 50 MW to a source "
        "with X/R = 6, whose phase jumps by 10 degrees. From 8 to 10 s later its power must be "
        "back at its first value, with no pole slipped. Each case pairs a weak grid with a "
        "strong one, at short-circuit ratios of "
        + ", ".join(f"{weak:g} and {strong:g}" for weak, strong in GRID_PAIRS)
        + ". The flux loop acts as a negative resistance, so something must damp the filter; "
        "the paper gives no value for the RC filter's resistance, and ours is 0.5 pu.",
        judges.grid_strength,
        (
            _grids(_DEFAULTS),
            _grids(_BARE, BARE),
            _grids("the paper's loading of 0.79 pu", for_wpg1(mw=79)),
            _grids("no storage governor", for_wpg1(governor=False)),
            _grids("0.1 pu in the RC filter", for_wpg1(r_shunt=0.1)),
            _grids(f"0.1 pu in the RC filter and {_BARE}", BARE, for_wpg1(r_shunt=0.1)),
            _grids("AVSCM", AVSCM, counts=False),
        ),
    ),
)

# Where our defaults differ from the paper's text in other ways. These get no verdict.
OTHER_STATEMENTS = (
    Claim(
        13,
        "The load rises by 400 MW.",
        "The units' added output in the last 10 s of the run of claim 4. It includes the change "
        "in losses.",
        judges.added_output,
        (_single_case(_DEFAULTS, SETTLING),),
    ),
    Claim(
        14,
        "In the fault under AVSCM, the reactive power of WPG1 declines.",
        "The mean at bus 1 over the fault, against the three cycles before it. The paper also "
        "has the active power rise, which is shown.",
        judges.reactive_decline,
        (_single_case(_DEFAULTS, FAULT.with_overrides(AVSCM)),),
    ),
    Claim(
        15,
        "In the fault under NFSCM, the active power of WPG2 shows a mild increase.",
        "The mean over the fault, against the three cycles before it. Mild is at most a quarter "
        "of the rating. The paper also has the DC voltage drop, which is shown.",
        judges.mild_increase,
        (_single_case(_DEFAULTS, ENERGIZE_FAULT),),
    ),
    Claim(
        16,
        "WPG1, connected at 0.5 s, carries its load when the fault strikes.",
        "Its mean power over the three cycles before the fault. The paper implies this and gives "
        "no figure.",
        judges.loading,
        (_single_case(_DEFAULTS, ENERGIZE_FAULT),),
    ),
)
