# A case of release 0.1. Later releases must read it unchanged, and reach the optimum in result/summary.json.
format: 1
name: Promessa
start: 27/04/2024
discount_rate: 0.12
stages: [168, 168, 720]
load_blocks:
  hours: [{heavy: 48, light: 120}, {heavy: 48, light: 120}, {heavy: 200, light: 520}]
subsystems:
  SE: {demand: {heavy: 950, light: 700}, deficit: [{depth: 0.05, cost: 1500}, {depth: 0.95, cost: 6000}]}
  NO: {demand: 100, deficit: [{depth: 1, cost: 6000}]}
interchanges:
  SE-NO: {from: SE, to: NO, max: 150, cost: 0.5}
thermals:
  Carvão: {subsystem: SE, min: 50, max: 300, cost: [120, 125, 130]}
  Gás: {subsystem: NO, max: 80, cost: 310}
  Óleo: {subsystem: SE, max: 300, cost: 700}
hydros:
  Upper: {subsystem: SE, downstream: Lower, min_volume: 500, max_volume: 3000, initial_volume: 1300,
          max_turbined: 600, productivity: 0.8}
  Lower: {subsystem: SE, min_volume: 80, max_turbined: 700, productivity: 0.3}
inflows: {file: inflows.csv}
contracts:
  Import: {subsystem: SE, kind: import, min: 10, max: 40, price: 180}
maintenance:
  outages: [{hydro: Upper, power: 120, start: 2024-05-02, days: 5}]
evaporation:
  Upper: {polynomial: [0.002]}
irrigation: {Upper: [5, 5, 12]}
min_outflow:
  plants: {Lower: 60}
travel_time:
  Upper: {hours: 48, past_outflows: [400]}
future_cost:
  cuts:
    - {constant: 9.0e+7, volume: {Upper: -40000}}
    - {constant: 3.0e+7, stored_energy: {SE: -20000}}
studies:
  dear_coal: {set: {thermals.Carvão.cost: 200}}
