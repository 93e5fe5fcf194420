# A twin-thruster boat at work in a breeze. For two minutes, its right thruster gives 0.3 of its
# force. The log holds each thruster's command, so that the observer can tell which one it is.
vessel: otter
duration: 360
rate: 20
heading_deg: 30
wind: {speed: 6, direction_deg: 230, gustiness: 0.14}
thruster_faults:
  - {thruster: 2, start: 130, duration: 120, share: 0.3}
thrust:
  unit: capacity
  steps:  # from time t, the shares of full surge, sway and yaw thrust
    - [0, 0.45, 0, 0.05]
    - [9, 0.6, 0, -0.15]
    - [16, 0.3, 0, 0.2]
    - [27, 0.55, 0, 0]
    - [35, -0.25, 0, -0.08]
    - [42, 0.5, 0, 0.15]
    - [53, 0.35, 0, -0.18]
  repeat: 61
  sines:
    - {amplitude: [0.08, 0, 0.04], period: 23}
sensor:
  noise: [0.01, 0.01, 0.003]
