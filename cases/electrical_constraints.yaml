# The dam holds 100 MW for one week, and would spend it all in the dear second week. Works on its corridor allow only
# 60 MW then, so 40 go to the first.
format: 1
name: An electrical constraint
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

electrical_constraints:
  Corridor: {max: [null, 60], hydros: {Dam: 1}}   # null is no limit
