# A ship that holds station in a gale, with a broad sea on the bow. The waves' force is many times the wind's.
vessel: coaster
duration: 1200
rate: 5
heading_deg: 30
wind: {speed: 18, direction_deg: 240, gustiness: 0.12}
seaway: {height: 4, period: 10, direction_deg: 250}
thrust: {hold: true, lag: 1}
sensor:
  noise: [0.02, 0.02, 0.0005]
