# Everything at once: gusts, waves, current, a passing squall and a poor sensor.
vessel: milliampere
duration: 300
rate: 20
heading_deg: 30
wind:
  speed: 8
  direction_deg: 250
  gustiness: 0.14
  squalls:
    - {start: 160, rise: 4, duration: 60, speed: 4}
waves: {height: 0.2, period: 4.5, direction_deg: 240}
current: {speed: 0.3, direction_deg: 100}
thrust:
  unit: capacity
  steps: [[0, 0.25, 0, 0]]
  sines:
    - {amplitude: [0, 0, 0.05], period: 80}
sensor:
  noise: [0.01, 0.01, 0.003]
  bias: [0.01, -0.01, 0.0005]
  coloured_noise: [0.01, 0.01, 0.001]
  correlation_time: 1
  dropouts_per_minute: 1
  dropout_duration: 1.5
  outliers_per_minute: 4
  outlier_size: 2
