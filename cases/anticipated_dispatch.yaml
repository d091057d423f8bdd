# A gas plant whose cargoes are ordered two stages ahead. The order for stage 3 is placed in stage 1, before anyone
# knows whether the river runs dry, so it is the same in both scenarios: 100 MW. The cut pays 180 $/MWh for gas
# ordered for the month after the horizon, which costs 150, so all of that is ordered too.
format: 1
name: Anticipated dispatch
stages: [168, 168, 168]

subsystems:
  SE: {demand: 300, deficit: [{depth: 1, cost: 5000}]}
thermals:
  Lng: {subsystem: SE, max: 200, cost: 150}
  Oil: {subsystem: SE, max: 300, cost: 900}
hydros:
  River: {subsystem: SE, max_turbined: 400, productivity: 1}
inflows:
  stages:
    - {River: 300}
    - {River: 300}
    - - {probability: 0.5, flows: {River: 200}}
      - {probability: 0.5, flows: {River: 350}}

anticipated_dispatch:
  thermals:
    Lng: {lag: 2, committed: [40, 0, null]}   # the first two stages were ordered before the study
  orders:
    Next month: {stage: 2, hours: 720, max: 200, cost: 150}
future_cost:
  cuts:
    - {constant: 3.0e+7, ordered_energy: {Next month: -180}}
