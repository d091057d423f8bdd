# A basin that is run by rules of its own. It supplies 20 MW, and is taken to be as full as the dam, which doubles the
# stored energy in the cut. That lifts the worth of the dam's water from 68 to 137 $/MWh, above gas, so it is kept.
format: 1
name: A special basin
stages: [168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: 100}
hydros:
  Dam: {subsystem: SE, max_volume: 262.8, initial_volume: 131.4, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {Dam: 0}
future_cost:
  cuts:
    - {constant: 1.0e+7, stored_energy: {SE: -50000}, inflow_energy: {SE: [-1000]}}

special_basins:
  Paraiba: {subsystem: SE, generation: 20, inflow_energy: 30, max_stored_energy: 100}
