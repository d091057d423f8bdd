# A floor on stored energy: 40 % of the maximum, hard in the first month. In the second, falling short costs
# 219,000 $/MWmonth, or 300 $/MWh: dearer than gas and cheaper than oil, so the lake is drawn down to spare the oil.
format: 1
name: Stored-energy limits
stages: [730, 730]

subsystems:
  SE: {demand: 500, deficit: [{depth: 1, cost: 5000}]}
thermals:
  Gas: {subsystem: SE, max: 200, cost: 100}
  Oil: {subsystem: SE, max: 400, cost: 900}
hydros:
  Lake: {subsystem: SE, max_volume: 2628, initial_volume: 1314, max_turbined: 600, productivity: 1}   # 1000 MWmonth
inflows:
  stages: [{Lake: 150}, {Lake: 150}]

stored_energy_limits:
  Safety: {reservoirs: {SE: 1}, min_percent: 40, shortfall_cost: [null, 219000]}
