# Wind is fixed supply. The dam holds 100 MW for one week; the windy second week needs only 70 of it, so 30 go to the
# first.
format: 1
name: Small plants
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

small_plants:
  Wind: {subsystem: SE, generation: [30, 80]}
