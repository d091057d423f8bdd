# Pumped storage. In the light block 50 MW of cheap power lift 40 m³/s, which give back 40 MW in the heavy block, when
# gas costs four times as much.
format: 1
name: Pumped storage
stages: [168]

load_blocks:
  hours: {heavy: 84, light: 84}
subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 250, cost: {heavy: 400, light: 100}}
hydros:
  Upper: {subsystem: SE, downstream: Lower, max_turbined: 100, productivity: 1}
  Lower: {subsystem: SE, max_turbined: 0, productivity: 0}
inflows:
  stages:
    - {Upper: 0, Lower: 0}

pumps:
  Lift: {from: Lower, to: Upper, subsystem: SE, max: 40, consumption: 1.25}   # MW per m³/s
