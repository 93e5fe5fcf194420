# Holding one place in a gusting wind that veers by 150°, and then backs by 60° in a squall, over a
# weak current. The boat has no sway thrust, so it must turn with the weather.
vessel: otter
duration: 400
rate: 10
heading_deg: -10
wind:
  speed: 7
  direction_deg: 220
  gustiness: 0.14
  turns: [[60, 0], [260, -150], [300, -150], [330, -90]]
  squalls:
    - {start: 300, rise: 5, duration: 50, speed: 3}
current: {speed: 0.08, direction_deg: 170}
thrust: {hold: true, weathervane: true, commands: true}
sensor:
  noise: [0.01, 0.01, 0.003]
