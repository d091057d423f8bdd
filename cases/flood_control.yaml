# Room for floods, in one reservoir and in a whole basin. Each dam holds 100 m³/s for one week, and would wait for the
# dear second week. East must release 30 in the first, and the two together 50, from whichever suits.
format: 1
name: Flood control
stages: [168, 168]

subsystems:
  SE: {demand: 250, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 250, cost: [100, 200]}
hydros:
  East: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
  West: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {East: 0, West: 0}
    - {East: 0, West: 0}

flood_control:
  East: [42.336, null]   # the highest final volume, in hm³

# A condition of the kind that CHEIAS gives: the lakes above a town must together keep 109.28 hm³ empty.
# Σ (max_volume − volume) ≥ 109.28 is Σ volume ≤ 200 − 109.28. Write one constraint for each such set of lakes.
hydraulic_constraints:
  Basin: {kind: volume, volume: {East: 1, West: 1}, max: [90.72, null]}
