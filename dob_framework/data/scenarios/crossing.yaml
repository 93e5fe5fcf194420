# Manoeuvring ahead, astern and sideways in gusts, so that the load swings around the hull.
vessel: milliampere
duration: 300
rate: 20
heading_deg: 30
wind: {speed: 8, direction_deg: 130, gustiness: 0.14}
thrust:
  unit: capacity  # shares of what the vessel can give on each axis
  steps:
    - [0, 0.1, 0, 0.04]
    - [45, 0.1, 0, -0.04]
  repeat: 90
  sines:
    - {amplitude: [0.35, 0, 0], period: 157}
    - {amplitude: [0, 0.15, 0], period: 57}
sensor:
  noise: [0.01, 0.01, 0.003]
