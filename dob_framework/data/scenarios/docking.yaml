# Coming alongside in a breeze. The helmsman aims half a metre beyond the quay, so he presses the
# ferry on the fenders from about 75 s, until he backs off at 200 s.
vessel: milliampere
duration: 300
rate: 20
wind: {speed: 5, direction_deg: 200, gustiness: 0.12}
quay: {gap: 3, direction_deg: 90}
thrust:
  lag: 0.5
  targets:  # from time t, the x, y and heading to hold
    - [60, 0, 3.5, 0]
    - [200, 0, 0, 0]
sensor:
  noise: [0.02, 0.02, 0.005]
