# A short trip for `dob demo`: a slow turn in gusts, and a squall half-way.
vessel: milliampere
duration: 120
rate: 20
heading_deg: 30
wind:
  speed: 7
  direction_deg: 140
  gustiness: 0.1
  squalls:
    - {start: 60, rise: 2, duration: 35, speed: 5}
thrust:
  unit: capacity
  steps: [[0, 0.3, 0, 0.02]]
  sines:
    - {amplitude: [0.1, 0, 0.04], period: 50}
sensor:
  noise: [0.005, 0.005, 0.0015]
