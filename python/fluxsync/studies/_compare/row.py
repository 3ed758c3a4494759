"""What `compare` returns."""

from typing import TypedDict


class ComparisonRow(TypedDict):
    """The figures of one control law, as a dictionary with the columns of compare.csv.

    A measure that could not be taken is None, and `notes` says why. Currents are per unit of the
    rated peak.

    Attributes:
        control: The law's name, or the path of its file.
        limiter: The current limiter's name, or the path of its file.
        island: Whether it passes the loss of the last machine.
        island_fails_at: The first stage of that test that it fails.
        frequency_ramp: Whether it passes the frequency ramps.
        frequency_ramp_fails_at: The first stage of that test that it fails.
        phase_jump: Whether it passes the phase jumps.
        phase_jump_fails_at: The first stage of that test that it fails.
        weak_grid: Whether it passes the faults at a falling short-circuit ratio.
        weak_grid_fails_at: The first stage of that test that it fails.
        stable_scr_half: The short-circuit ratios, of those tried, that are stable at half power.
        stable_scr_full: The same at full power.
        slow_mode_hz: The frequency of the least damped mode below 1 Hz, Hz.
        slow_mode_damping: Its damping ratio.
        fast_mode_hz: The frequency of the least damped mode from 1 Hz up, Hz.
        fast_mode_damping: Its damping ratio.
        clearing_kept: The longest fault that is ridden through, s; None if none is.
        clearing_lost: The shortest fault that is not, s; None if all are.
        clearing_unlimited_kept: As `clearing_kept`, without the limiter.
        clearing_unlimited_lost: As `clearing_lost`, without the limiter.
        fault_peak: The bridge's largest current in a fault, pu.
        fault_peak_unlimited: The same without the limiter.
        inrush: The largest current into a dead transformer whose remanence the law knows, pu;
            None if the law leaves it dead.
        inrush_unknown: The same if the law does not know the remanence.
        notes: Why a measure could not be taken, by its title.
        form: The form of a rival law; None for a law that has no forms.
    """

    control: str
    limiter: str
    island: bool
    island_fails_at: str | None
    frequency_ramp: bool
    frequency_ramp_fails_at: str | None
    phase_jump: bool
    phase_jump_fails_at: str | None
    weak_grid: bool
    weak_grid_fails_at: str | None
    stable_scr_half: list[float] | None
    stable_scr_full: list[float] | None
    slow_mode_hz: float | None
    slow_mode_damping: float | None
    fast_mode_hz: float | None
    fast_mode_damping: float | None
    clearing_kept: float | None
    clearing_lost: float | None
    clearing_unlimited_kept: float | None
    clearing_unlimited_lost: float | None
    fault_peak: float | None
    fault_peak_unlimited: float | None
    inrush: float | None
    inrush_unknown: float | None
    notes: dict[str, str]
    form: str | None
