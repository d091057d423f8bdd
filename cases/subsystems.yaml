# Deficit in tiers. Gas leaves 50 MW unserved: a tenth of the demand is cut at 1000 $/MWh, and the other 30 MW at
# 3000, which is then the marginal cost.
format: 1
name: Deficit tiers
stages: [168]

subsystems:
  SE:
    demand: 200
    deficit:
      - {depth: 0.1, cost: 1000}   # depth is a share of the demand
      - {depth: 0.9, cost: 3000}
thermals:
  Gas: {subsystem: SE, max: 150, cost: 100}
