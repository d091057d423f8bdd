# The dam holds 100 MW for one week, and loses a tenth of its initial volume in each. Waiting for the dear second week
# still pays, and 81 MW are left for it.
format: 1
name: Evaporation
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

evaporation:
  Dam: {polynomial: [0.1]}   # k(v), lowest power first; or give depth in mm and area(v) in km²
