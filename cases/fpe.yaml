# Variable productivity. Upper's planes are fitted to its curves: fpe.csv gives the error of the fit, and
# fpe_planes.csv the planes. Lower's are given. Upper loses head as it is drawn down, and so yields less for each m³/s.
format: 1
name: Variable productivity
stages: [168, 168, 168]

subsystems:
  SE: {demand: [620, 680, 760], deficit: [{depth: 1, cost: 5000}]}
thermals:
  Gas: {subsystem: SE, max: 400, cost: 200}
hydros:
  Upper: {subsystem: SE, downstream: Lower, min_volume: 500, max_volume: 3000, initial_volume: 900,
          max_turbined: 600, productivity: 0.8}
  Lower: {subsystem: SE, min_volume: 80, max_turbined: 700, productivity: 0.3}
inflows:
  stages:
    - {Upper: 260, Lower: 20}
    - {Upper: 240, Lower: 18}
    - {Upper: 220, Lower: 15}

fpe:
  Upper:
    curves:
      specific_productivity: 0.0088   # MW per m³/s and per metre of head
      forebay: [700, 0.008]           # m, by volume in hm³
      tailrace: [620, 0.002]          # m, by outflow in m³/s
      loss_percent: 1.5
    fit: turbined_spilled
  Lower:
    planes:
      - {turbined: 0.32}
      - {constant: 12, turbined: 0.28, spilled: -0.01}
