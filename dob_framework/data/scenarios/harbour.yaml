# A quarter of an hour of harbour work in wind and current, with an anemometer, to try `learn` on.
# The simulated hull is 30 % off the vessel file; the seed picks how.
vessel: milliampere
duration: 900
rate: 10
model_error: 0.3
wind: {speed: 6, direction_deg: 250, gustiness: 0.14}
current: {speed: 0.35, direction_deg: 65}
thrust:
  unit: capacity
  steps:  # from time t, the shares of full surge, sway and yaw thrust
    - [0, 0.4, 0.1, -0.1]
    - [17, 0.15, -0.2, 0.12]
    - [39, -0.3, 0, 0.05]
    - [55, 0.5, 0, 0]
    - [78, 0.3, 0.25, -0.15]
    - [94, 0, -0.3, -0.04]
    - [117, -0.2, 0.2, 0.1]
    - [135, 0.45, -0.1, 0.07]
    - [158, 0.1, 0.3, -0.02]
    - [177, 0.3, 0, -0.07]
  repeat: 200
  sines:
    - {amplitude: [0.1, 0.05, 0.02], period: 73}
sensor:
  noise: [0.01, 0.01, 0.003]
anemometer: {noise: 0.2}
