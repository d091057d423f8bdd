# A plant with two halves. Its 300 MW are worth most in the South, which only the 60 Hz half reaches, but 150 must
# stay at 50 Hz. Those cover ANDE's 40 MW first, and the other 110 go to the Southeast.
format: 1
name: Itaipu
stages: [168]

subsystems:
  SE: {demand: 200}
  S: {demand: 200}
  IV: {}
interchanges:
  IV-S: {from: IV, to: S, max: 200}
thermals:
  Gas: {subsystem: SE, max: 200, cost: 100}
  Oil: {subsystem: S, max: 200, cost: 400}
hydros:
  Itaipu: {subsystem: SE, max_turbined: 300, productivity: 1}
inflows:
  stages:
    - {Itaipu: 300}

itaipu: {hydro: Itaipu, bus: IV, min_50hz: 150, max_50hz: 180, max_60hz: 180, ande: 40}
