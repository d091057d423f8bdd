# One constraint of each kind. The dam holds 100 m³/s for one week, and would keep it all for the last, when gas is
# dearest. The constraints make it release 10, 20, 30 and 40.
format: 1
name: Hydraulic constraints
stages: [168, 168, 168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: [100, 200, 300, 400]}
hydros:
  Dam: {subsystem: SE, downstream: Weir, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
  Weir: {subsystem: SE, max_turbined: 0, productivity: 0}
inflows:
  stages:
    - {Dam: 0}
    - {Dam: 0}
    - {Dam: 0}
    - {Dam: 0}

hydraulic_constraints:
  Intake: {kind: inflow, hydro: Weir, min: 10}                                   # m³/s, the stage's mean
  Storage: {kind: volume, volume: {Dam: 1}, max: [null, 42.336, null, null]}     # hm³, at the stage's end
  River: {kind: outflow, outflow: {Dam: 1}, max: 40}                             # m³/s, in every block
