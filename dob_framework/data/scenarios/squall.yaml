# Holding station in a breeze, until a squall adds some 300 N within a moment.
vessel: milliampere
duration: 300
rate: 50
heading_deg: 30
wind:
  speed: 5.5
  direction_deg: 275
  gustiness: 0.05
  squalls:
    - {start: 150, rise: 0.1, speed: 8}
thrust: {hold: true, lag: 0.5}
sensor:
  noise: [0.01, 0.01, 0.003]
