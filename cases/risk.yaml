# The case of inflows.yaml, with half of the weight on the costliest quarter of outcomes. The dry week now weighs
# 0.625, so stored water is worth 125 $/MWh, and the dam keeps it.
format: 1
name: Risk aversion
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

risk: {alpha: 0.25, lambda: 0.5}
