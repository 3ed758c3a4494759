"""An impedance scan as CSV, and as a table for the terminal."""

import numpy as np

from fluxsync._tables import as_csv, text_table
from fluxsync.studies._scan.impedance import Scan
from fluxsync.studies._scan.passivity import margin

_ENTRIES = ("dd", "dq", "qd", "qq", "pp", "pn", "np", "nn")


def scan_csv(found: Scan) -> str:
    header = ["freq_hz", "passive", "passivity"]
    header += [f"{part}_{entry}" for entry in _ENTRIES for part in "rx"]
    entries = np.hstack([found.impedance.reshape(-1, 4), found.sequence.reshape(-1, 4)])
    passive = (margin(found.impedance) >= 0).astype(int)
    columns = [found.freq_hz, passive, found.passivity, *entries.view(float).T]
    return as_csv([header, *zip(*(column.tolist() for column in columns), strict=True)])


def format_scan(found: Scan) -> str:
    table = [["freq (Hz)", "|Zpp|", "deg", "|Znn|", "deg", "|Zpn|", "|Znp|", "passivity", ""]]
    rows = found.freq_hz, found.sequence, found.passivity, margin(found.impedance)
    for hertz, z, passivity, spare in zip(*rows, strict=True):
        cells = [f"{hertz:.5g}"]
        for entry in z.diagonal():
            cells += [f"{abs(entry):.4f}", f"{np.angle(entry, deg=True):z.1f}"]
        cells += [f"{abs(z[0, 1]):.4f}", f"{abs(z[1, 0]):.4f}", f"{passivity:z.5f}"]
        table.append([*cells, "not passive" * int(spare < 0)])
    return "\n".join(
        [
            *text_table(table),
            "",
            "Per unit of the unit's rating. In the phases, p is at the nominal frequency plus "
            "freq, and n at its mirror.",
            *found.case_notes,
            *found.notes,
            verdict(found),
        ]
    )


def verdict(found: Scan) -> str:
    bands = ", ".join(f"{lower:.5g} to {upper:.5g} Hz" for lower, upper in found.non_passive)
    passive = f"not passive from {bands}" if bands else "passive over the whole range"
    stable = "stable" if found.stable else "UNSTABLE"
    return f"{found.unit} is {passive}. On an ideal voltage source it is {stable}."
