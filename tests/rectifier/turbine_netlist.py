"""One of a farm's 400 turbines in ngspice, from its field winding to its DC link.

It shares only data with the library. The generator is Park's pair of equivalent circuits, with
rotor resistances and leakages as in Kundur's section 4.2, behind the stator's leakage; the library
has flux states behind the subtransient reactance. The diodes are exponential, the switch is a
resistance, and ngspice finds every edge itself.
"""

import numpy as np
from references.netlists import OMEGA, Netlist

TURBINES = 400
VOLTS = 730 * np.sqrt(2 / 3)
OHMS = 730**2 / (889e6 / TURBINES)
AMPS = VOLTS / OHMS
XD, XD1, XQ, XL, RS = 1.305, 0.296, 0.474, 0.18, 0.006
TD01, TD02, TQ2 = 4.49, 0.0681, 0.0513
CARRIER = 2000


def waveforms(duration, speed, flux, duty, xd2, xq2):
    """From no load at a held speed and field voltage: the times, and the whole farm's signals."""
    circuit = Netlist()
    angles = {name: f"({OMEGA * speed}*time-{k * 2 * np.pi / 3})" for k, name in enumerate("abc")}
    _rotor(circuit, angles, flux, xd2, xq2)
    on_d, on_q = f"(v(d)-{speed}*v(fluxq))", f"(v(q)+{speed}*v(fluxd))"
    for phase, angle in angles.items():
        circuit.add(f"B{phase} emf{phase} star v={VOLTS}*({on_d}*sin{angle}+{on_q}*cos{angle})")
        circuit.inductor(phase, f"emf{phase}", phase, RS * OHMS, XL * OHMS, 0j)
        circuit.add(f"Rfree{phase} {phase} emf{phase} {2e4 * OHMS}")  # gives a free phase a voltage
        circuit.add(f"Dup{phase} {phase} up valve", f"Ddown{phase} 0 {phase} valve")
    period, edge = 1 / CARRIER, 1e-8
    off = f"{duty * period / 2 - edge / 2} {edge} {edge} {(1 - duty) * period - edge} {period}"
    circuit.add(
        ".model valve d(is=1e-4 n=0.05)",  # 0.02 V at the rated current
        ".model transistor sw(vt=0.5 ron=1e-5 roff=1e6)",
        f"Rstar star 0 {2e5 * OHMS}",
        f"Rbleed up 0 {2e5 * OHMS}",
        "Lboost up node 1.2e-3 ic=0",
        f"Rboost up node {2e5 * OHMS}",
        "Sboost node 0 gate 0 transistor",
        f"Vgate gate 0 pulse(1 0 {off})",
        "Dboost node link valve",
        "Vlink link 0 1110",
        "Btorque torque 0 v=v(fluxd)*v(iq)-v(fluxq)*v(id)",
    )
    probes = ["i(La)", "i(Lb)", "i(Lc)", "i(Lboost)", "v(up)", "v(torque)"]
    time, rows = circuit.run(duration, 1e-6, probes, options="method=gear abstol=1e-4 vntol=1e-4")
    return time, {
        "generator_current": rows[:3] / AMPS,
        "boost_current": TURBINES * rows[3],
        "rectifier_voltage": rows[4],
        "torque": rows[5],
    }


def _rotor(circuit, angles, flux, xd2, xq2):
    """The two axes, per unit. The nodes `d` and `q` have the change of the air gap's flux."""
    xad, xaq = XD - XL, XQ - XL
    xfd = xad * (XD1 - XL) / (XD - XD1)
    x1d = (XD1 - XL) * (xd2 - XL) / (XD1 - xd2)
    x1q = xaq * (xq2 - XL) / (XQ - xq2)
    rfd, r1d = (xad + xfd) / (OMEGA * TD01), (x1d + XD1 - XL) / (OMEGA * TD02)
    r1q = (xaq + x1q) / (OMEGA * TQ2 * XQ / xq2)
    circuit.add(f"Vfield field 0 {rfd * flux / xad}")
    circuit.inductor("field", "field", "d", rfd, xfd, flux / xad)
    for axis, wave, mutual, linked, r, x in (
        ("d", "sin", xad, flux, r1d, x1d),
        ("q", "cos", xaq, 0.0, r1q, x1q),
    ):
        parts = "+".join(f"i(L{phase})*{wave}{angle}" for phase, angle in angles.items())
        circuit.inductor(f"mutual{axis}", axis, "0", 0, mutual, linked / mutual)
        circuit.inductor(f"damper{axis}", axis, "0", r, x, 0j)
        circuit.add(
            f"Bi{axis} i{axis} 0 v={2 / 3 / AMPS}*({parts})",
            f"Gstator{axis} {axis} 0 i{axis} 0 1",
            f"Rgap{axis} {axis} 0 1e4",
            f"Bflux{axis} flux{axis} 0 v={mutual}*i(Lmutual{axis})",
        )
