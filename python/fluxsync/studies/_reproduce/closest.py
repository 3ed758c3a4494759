"""The closest reading, as `fluxsync closest-reading` finds it. It is fitted to the paper's text."""

from dataclasses import replace

from fluxsync.studies._reproduce import judges
from fluxsync.studies._reproduce.claims import Claim, Trial
from fluxsync.studies._reproduce.open_points import DEFAULT_READING, Reading, under
from fluxsync.studies._reproduce.runs import Run

CLOSEST: Reading = {
    **DEFAULT_READING,
    "wpg3_lacks": "pitch",
    "law": "bare",
    "loads": "75 % constant power",
    "dispatch": "800/400/800",
    "carrier_hz": 2400,
    "start_angle": 120,
    "ten_times": "rated RMS",
}
BUILT_INS = {"load-step": "paper-load-step", "energize-fault": "paper-fault"}


def closest(run: Run) -> Run:
    """A run of our defaults under the closest reading, from its built-in if there is one."""
    if isinstance(run.scenario, str):
        return replace(run, scenario=BUILT_INS[run.scenario])
    return under(CLOSEST, run)


def with_closest(claim: Claim) -> Claim:
    """The claim with a second trial, which is its first under the closest reading."""
    first, *others = claim.trials
    cases = tuple(tuple(map(closest, case)) for case in first.cases)
    if claim.judge is judges.fault_current and CLOSEST["ten_times"] == "rated RMS":
        label = "the closest reading, with rated current as RMS"
        trial = Trial(label, cases, judge=judges.fault_current_over_rms)
    else:
        trial = Trial("the closest reading", cases)
    return replace(claim, trials=(first, trial, *others))
