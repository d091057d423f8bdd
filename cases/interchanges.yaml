# A full line splits the marginal cost. Southern coal reaches the Southeast through a junction, but only 80 MW of it,
# so the South pays 50 $/MWh and the Southeast 200.
format: 1
name: Interchanges
stages: [168]

subsystems:
  SE: {demand: 150}
  S: {demand: 50}
  IV: {}   # no demand: a junction
thermals:
  Coal: {subsystem: S, max: 200, cost: 50}
  Gas: {subsystem: SE, max: 150, cost: 200}

interchanges:   # one entry for each direction
  S-IV: {from: S, to: IV, max: 80, cost: 1}
  IV-SE: {from: IV, to: SE, max: null}
