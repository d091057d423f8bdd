# A monthly operation programme for an invented system with the shape of Brazil's: four subsystems, two junctions,
# 21 hydros on six rivers, four known weeks at the start of the dry season, and then a month with ten openings.
# The North exports all that its lines carry, the Northeast has wind to spare at night, and the Southeast
# weighs its stored water against gas. The plants and all numbers are made up.
format: 1
name: Four subsystems in May
start: 2025-05-03
discount_rate: 0.12
stages: [168, 168, 168, 168, 720]

load_blocks:
  hours:
    - {heavy: 40, medium: 48, light: 80}
    - {heavy: 40, medium: 48, light: 80}
    - {heavy: 40, medium: 48, light: 80}
    - {heavy: 40, medium: 48, light: 80}
    - {heavy: 168, medium: 204, light: 348}

subsystems:
  SE:
    demand:
      - {heavy: 39400, medium: 35600, light: 28700}
      - {heavy: 40600, medium: 36500, light: 29200}
      - {heavy: 39000, medium: 35200, light: 28400}
      - {heavy: 38200, medium: 34600, light: 27900}
      - {heavy: 37800, medium: 34200, light: 27500}
    deficit: [{depth: 0.05, cost: 2200}, {depth: 0.95, cost: 7800}]
  S:
    demand:
      - {heavy: 9700, medium: 8700, light: 6500}
      - {heavy: 9900, medium: 8800, light: 6600}
      - {heavy: 10300, medium: 9100, light: 6800}
      - {heavy: 10100, medium: 9000, light: 6700}
      - {heavy: 10000, medium: 8900, light: 6700}
    deficit: [{depth: 0.05, cost: 2200}, {depth: 0.95, cost: 7800}]
  NE:
    demand: {heavy: 9300, medium: 8700, light: 7500}
    deficit: [{depth: 0.05, cost: 2200}, {depth: 0.95, cost: 7800}]
  N:
    demand: {heavy: 7300, medium: 7100, light: 6600}
    deficit: [{depth: 0.05, cost: 2200}, {depth: 0.95, cost: 7800}]
  IV: {}   # where the 60 Hz half of Fronteira enters
  FC: {}   # where the northern lines meet

interchanges:   # a small cost keeps power from flowing both ways at once
  IV-SE: {from: IV, to: SE, max: 6300, cost: 0.01}
  IV-S:  {from: IV, to: S, max: 2000, cost: 0.01}
  SE-S:  {from: SE, to: S, max: {heavy: 1600, medium: 1900, light: 2400}, cost: 0.5}
  S-SE:  {from: S, to: SE, max: 2800, cost: 0.5}
  N-FC:  {from: N, to: FC, max: 6500, cost: 0.5}
  FC-N:  {from: FC, to: N, max: 3000, cost: 0.5}
  FC-SE: {from: FC, to: SE, max: 5400, cost: 0.5}
  SE-FC: {from: SE, to: FC, max: 3500, cost: 0.5}
  FC-NE: {from: FC, to: NE, max: 2600, cost: 0.5}
  NE-FC: {from: NE, to: FC, max: 2600, cost: 0.5}
  NE-SE: {from: NE, to: SE, max: 2200, cost: 0.5}
  SE-NE: {from: SE, to: NE, max: 1800, cost: 0.5}

thermals:
  Costa Verde Nuclear: {subsystem: SE, min: 1700, max: 1900, cost: 28}
  Baixada Gas:         {subsystem: SE, min: 300, max: 1500, cost: 135}
  Litoral Gas:         {subsystem: SE, max: 1300, cost: 215}
  Planalto Gas:        {subsystem: SE, max: 1100, cost: 310}
  Porto LNG:           {subsystem: SE, max: 1200, cost: 470}
  Vale Oil:            {subsystem: SE, max: 900, cost: 980}
  Campanha Coal:       {subsystem: S, min: 250, max: 700, cost: 105}
  Serra Coal:          {subsystem: S, min: 100, max: 600, cost: 265}
  Pampa Gas:           {subsystem: S, max: 650, cost: 590}
  Dunas Coal:          {subsystem: NE, max: 900, cost: 175}
  Mangue Gas:          {subsystem: NE, max: 1100, cost: 345}
  Agreste Oil:         {subsystem: NE, max: 700, cost: 1150}
  Floresta Gas:        {subsystem: N, min: 500, max: 1300, cost: 90}
  Delta Gas:           {subsystem: N, max: 600, cost: 240}

hydros:
  # Two rivers of the Southeast, which meet at Lago Grande
  Serra Alta:   {subsystem: SE, downstream: Pedra Branca, min_volume: 5700, max_volume: 22900, initial_volume: 16400,
                 max_turbined: 1600, productivity: 0.78}
  Pedra Branca: {subsystem: SE, downstream: Tres Barras, min_volume: 1400, max_turbined: 2000, productivity: 0.55}
  Tres Barras:  {subsystem: SE, downstream: Agua Funda, min_volume: 900, max_volume: 6100, initial_volume: 4300,
                 max_turbined: 2900, productivity: 0.50}
  Agua Funda:   {subsystem: SE, downstream: Lago Grande, min_volume: 5800, max_volume: 11000, initial_volume: 9100,
                 max_turbined: 2950, productivity: 0.46}
  Chapadao:     {subsystem: SE, downstream: Buritis, min_volume: 4600, max_volume: 17700, initial_volume: 12300,
                 max_turbined: 1000, productivity: 1.15}
  Buritis:      {subsystem: SE, downstream: Corredeira, min_volume: 4500, max_volume: 17000, initial_volume: 12600,
                 max_turbined: 3200, productivity: 0.68}
  Corredeira:   {subsystem: SE, downstream: Lago Grande, min_volume: 7000, max_turbined: 2650, productivity: 0.62}
  Lago Grande:  {subsystem: SE, downstream: Porto Largo, min_volume: 25000, max_volume: 34000, initial_volume: 30500,
                 max_turbined: 8800, productivity: 0.39}
  Porto Largo:  {subsystem: SE, downstream: Fronteira, min_volume: 14400, max_turbined: 8900, productivity: 0.17}
  Fronteira:    {subsystem: SE, min_volume: 27700, max_volume: 29400, initial_volume: 28800,
                 max_turbined: 13000, productivity: 1.05}
  # South
  Araucaria:    {subsystem: S, downstream: Salto Fundo, min_volume: 1950, max_volume: 5800, initial_volume: 3900,
                 max_turbined: 1380, productivity: 1.16}
  Salto Fundo:  {subsystem: S, downstream: Salto Baixo, min_volume: 2650, max_volume: 6800, initial_volume: 4800,
                 max_turbined: 1570, productivity: 0.90}
  Salto Baixo:  {subsystem: S, min_volume: 3500, max_turbined: 2100, productivity: 0.60}
  Campo Frio:   {subsystem: S, downstream: Passo Velho, min_volume: 2700, max_volume: 4900, initial_volume: 3700,
                 max_turbined: 900, productivity: 1.35}
  Passo Velho:  {subsystem: S, min_volume: 5100, max_turbined: 1600, productivity: 0.91}
  # Northeast
  Mandacaru:    {subsystem: NE, downstream: Pedra Seca, min_volume: 5400, max_volume: 34100, initial_volume: 24500,
                 max_turbined: 4250, productivity: 0.23}
  Pedra Seca:   {subsystem: NE, downstream: Garganta, min_volume: 7200, max_volume: 10800, initial_volume: 9500,
                 max_turbined: 3300, productivity: 0.44}
  Garganta:     {subsystem: NE, min_volume: 3800, max_turbined: 3000, productivity: 2.05}
  # North
  Cerrado:      {subsystem: N, downstream: Castanheira, min_volume: 11000, max_volume: 34000, initial_volume: 26000,
                 max_turbined: 1200, productivity: 1.02}
  Castanheira:  {subsystem: N, min_volume: 11300, max_volume: 50300, initial_volume: 47000,
                 max_turbined: 13500, productivity: 0.58}
  Grande Curva: {subsystem: N, min_volume: 2300, max_turbined: 7000, productivity: 0.80}

inflows:
  file: demo-inflows.csv

small_plants:
  SE biomass and solar: {subsystem: SE, generation: {heavy: 4300, medium: 4700, light: 2600}}
  S small hydros:       {subsystem: S, generation: 1500}
  NE wind and solar:
    subsystem: NE
    generation:
      - {heavy: 5200, medium: 5500, light: 6100}
      - {heavy: 4500, medium: 4900, light: 5400}
      - {heavy: 5600, medium: 6000, light: 6700}
      - {heavy: 6100, medium: 6400, light: 7200}
      - {heavy: 6500, medium: 6800, light: 7400}

itaipu:
  hydro: Fronteira
  bus: IV
  min_50hz: 2800
  max_50hz: 6800
  min_60hz: 2200
  max_60hz: 6800
  ande: {heavy: 2300, medium: 2050, light: 1600}

contracts:
  Southern import: {subsystem: S, kind: import, max: 500, price: 390}

electrical_constraints:
  Northern corridor: {max: 7000, interchanges: {FC-SE: 1, NE-SE: 1}}

maintenance:
  thermals: {Baixada Gas: [1, 0.5, 0.5, 1, 1]}
  outages:
    - {hydro: Buritis, power: 360, start: 2025-05-07, days: 16}
    - {hydro: Araucaria, power: 400, start: 2025-05-17, days: 12}

min_outflow:
  plants: {Serra Alta: 200, Chapadao: 100, Porto Largo: 4300, Araucaria: 90, Garganta: 1100, Cerrado: 300,
           Castanheira: 2000}

flood_control:
  Salto Fundo: [6400, 6400, 6400, 6400, 6200]

irrigation: {Mandacaru: [70, 70, 75, 75, 90], Pedra Seca: 45}

evaporation:
  Mandacaru:   {depth: [36, 36, 35, 35, 140], area: [700, 0.1]}
  Lago Grande: {depth: [13, 13, 14, 14, 60], area: [400, 0.045]}

travel_time:
  Porto Largo: {hours: 48, past_outflows: [6200]}
  Cerrado:     {hours: 360, past_outflows: [420, 390, 450]}

future_cost:   # the emptier the reservoirs at the end of June, the dearer their water
  cuts:
    - {constant: 4.6115e+10, stored_energy: {SE: -560000, S: -600000, NE: -400000, N: -340000},
       inflow_energy: {SE: [-170000]}}
    - {constant: 3.2892e+10, stored_energy: {SE: -340000, S: -375000, NE: -235000, N: -200000},
       inflow_energy: {SE: [-100000]}}
    - {constant: 2.6102e+10, stored_energy: {SE: -235000, S: -270000, NE: -160000, N: -135000},
       inflow_energy: {SE: [-70000]}}
    - {constant: 2.1138e+10, stored_energy: {SE: -165000, S: -185000, NE: -110000, N: -95000},
       inflow_energy: {SE: [-48000]}}
    - {constant: 1.4000e+10, stored_energy: {SE: -70000, S: -80000, NE: -45000, N: -40000},
       inflow_energy: {SE: [-20000]}}
  first_month: {weeks: 4}

studies:
  low_storage:
    set:
      hydros.Serra Alta.initial_volume: 13500
      hydros.Chapadao.initial_volume: 10500
      hydros.Buritis.initial_volume: 10500
  nuclear_outage:
    set: {maintenance.thermals.Costa Verde Nuclear: [1, 0.35, 0.35, 0.35, 1]}
  new_line:
    set: {interchanges.N-FC.max: 8000, interchanges.FC-SE.max: 6900, electrical_constraints.Northern corridor.max: 8500}
  risk_averse:
    set: {risk: {alpha: 0.2, lambda: 0.4}}
  no_min_outflow:
    disable: [min_outflow]
