# The rising-noise experiment of Menges and Rasheed: a drifting ferry, and no thrust.
vessel: milliampere
duration: 100
rate: 100
heading_deg: 30
model_error: 0  # the paper also tries 0.01, 0.05, 0.1 and 0.3
paper_forces:
  - {source: wind, force: 50, direction_deg: 135}
  - {source: waves, force: 20, direction_deg: 155}
  - {source: current, force: 100, direction_deg: 270}
sensor:
  noise_schedule:  # from time t, the standard deviations of u, v and r
    - [20, 0.002, 0.002, 0.002]
    - [40, 0.005, 0.005, 0.005]
    - [60, 0.01, 0.01, 0.01]
    - [80, 0.1, 0.1, 0.1]
