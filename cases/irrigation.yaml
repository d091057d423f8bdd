# The dam holds 100 MW for one week. Farms withdraw 20 m³/s in week 1 and return 5 in week 2, which leaves 85 MW.
format: 1
name: Irrigation
stages: [168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: [100, 200]}
hydros:
  Dam: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {Dam: 0}
    - {Dam: 0}

irrigation:
  Dam: [20, -5]
