# Holding station in narrow-band waves and a steady breeze, both near the beam.
vessel: milliampere
duration: 300
rate: 20
heading_deg: 30
wind: {speed: 7, direction_deg: 290, gustiness: 0.06}
waves: {height: 0.3, period: 5.2, direction_deg: 285, peakedness: 20}
thrust: {hold: true, lag: 0.5}
sensor:
  noise: [0.02, 0.02, 0.005]
