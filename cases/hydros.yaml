# A reservoir above a run-of-river plant. Upper holds 90 m³/s for one week. It releases all that it can turbine, 60,
# in the dear second week, although Lower must then spill 20, and the other 30 in the first.
format: 1
name: A cascade
stages: [168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: [100, 200]}
inflows:
  stages:
    - {Upper: 0, Lower: 0}
    - {Upper: 0, Lower: 0}

hydros:
  Upper: {subsystem: SE, downstream: Lower, min_volume: 100, max_volume: 300, initial_volume: 154.432,
          max_turbined: 60, productivity: 1}
  Lower: {subsystem: SE, min_volume: 80, max_turbined: 100, max_generation: 20, productivity: 0.5}
