# A rehearsal of the ten-minute trial for `dob identify`, in a breeze of about 40 N.
# The simulated hull is 30 % off the vessel file; the seed picks how.
vessel: milliampere
duration: 600
rate: 20
model_error: 0.3
wind: {speed: 4.8, direction_deg: 130, gustiness: 0.12}
thrust:
  unit: capacity
  steps:  # from time t, the shares of full surge, sway and yaw thrust
    # Ahead and astern
    - [0, 0.2, 0, 0]
    - [20, 0.6, 0, 0]
    - [40, 0, 0, 0]
    - [55, -0.5, 0, 0]
    - [75, 0.4, 0, 0]
    - [85, -0.15, 0, 0]
    # Turns on the spot
    - [100, 0, 0, 0.15]
    - [115, 0, 0, -0.15]
    - [130, 0, 0, 0.04]
    - [145, 0, 0, -0.04]
    # Sideways
    - [160, 0, 0.2, 0]
    - [180, 0, 0.5, 0]
    - [200, 0, -0.2, 0]
    - [220, 0, -0.5, 0]
    # Zigzags
    - [240, 0.4, 0, 0.1]
    - [255, 0.4, 0, -0.1]
    - [270, 0.4, 0, 0.1]
    - [285, 0.4, 0, -0.1]
    # Turns while moving sideways
    - [300, 0, 0.35, 0.1]
    - [315, 0, 0.35, -0.1]
    - [330, 0, -0.35, -0.1]
    - [345, 0, -0.35, 0.1]
    # Circles, ahead and astern
    - [360, 0.3, 0, 0.05]
    - [390, -0.3, 0, -0.05]
  repeat: 420
sensor:
  noise: [0.01, 0.01, 0.003]
