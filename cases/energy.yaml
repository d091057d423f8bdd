# Stored and inflow energy, in energy.csv. Upper's water passes both plants, so it counts at 1 MW per m³/s for the
# reservoir Hills and at 0.5 for SE. The cut prices water above gas, so both lakes keep all that comes.
format: 1
name: Energy reservoirs
stages: [730]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: 100}
hydros:
  Upper: {subsystem: SE, energy_reservoir: Hills, downstream: Lower, min_volume: 100, max_volume: 625.6,
          initial_volume: 362.8, max_turbined: 100, productivity: 1}
  Lower: {subsystem: SE, max_volume: 262.8, initial_volume: 0, max_turbined: 100, productivity: 0.5}
inflows:
  stages:
    - {Upper: 40, Lower: 20}
future_cost:
  cuts:
    - {constant: 5.0e+7, stored_energy: {Hills: -200000, SE: -100000}}
