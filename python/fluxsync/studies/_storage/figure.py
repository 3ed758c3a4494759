"""The power and the energy of each farm's storage over time."""

from matplotlib.figure import Figure

from fluxsync.studies._storage.sizes import StorageSizes

_MOST_LABELS = 10


def draw(found: StorageSizes) -> Figure:
    figure = Figure(figsize=(8, 5.5), dpi=100, layout="constrained")
    power, energy = figure.subplots(2, sharex=True)
    for farm in found.power:
        power.plot(found.time, found.power[farm], linewidth=1, label=farm)
        energy.plot(found.time, found.energy[farm], linewidth=1)
    title = "With the sizes found" if found.rides else "Without limits, as no size was found"
    power.set(title=title, ylabel="Storage power (MW)")
    energy.set(xlabel="Time (s)", ylabel="Energy given (MWh)")
    if len(found.power) <= _MOST_LABELS:
        power.legend(frameon=False)
    return figure
