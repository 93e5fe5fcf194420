# Holding station, bow into a gusting wind, with a weak current on the beam.
vessel: milliampere
duration: 300
rate: 10
heading_deg: 30
wind: {speed: 9.5, direction_deg: 205, gustiness: 0.14}
current: {speed: 0.15, direction_deg: 120}
thrust: {hold: true, lag: 0.5}
sensor:
  noise: [0.02, 0.02, 0.005]
