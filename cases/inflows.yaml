# A known week, then a dry or a wet one. The dam holds 100 MW for one week. Kept, its water saves 200 $/MWh one time
# in four, so it is better used at once, to save 100. Compare risk.yaml.
format: 1
name: Uncertain inflows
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
    - - {probability: 0.25, flows: {Dam: 0}}
      - {probability: 0.75, flows: {Dam: 150}}
