"""Export a fault ride-through with its controllers, then run it in stock fmpy with no inputs."""

from fmpy import simulate_fmu

import fluxsync

fmu = fluxsync.build("single-converter", "ride_through.fmu", closed_loop=True, overwrite=True)

theirs = simulate_fmu(fmu, stop_time=1.0, output_interval=1e-3)
ours = fluxsync.run("single-converter", overrides={"duration": 1.0, "record.interval": 1e-3})

print(f"The DC link peaks at {theirs['wpg1_vdc'].max():.1f} V in the FMU,")
print(f"and at {ours['wpg1.vdc'].max():.1f} V in fluxsync's own run.")
