# Fitted by `dob identify` to 598 s of log.
format: 1
name: milliampere
length: 5.0
mass:
  m11: 3419.088  # +/- 18
  m22: 1848.382  # +/- 11
  m33: 6203.816  # +/- 34
  m23: 62.7388  # +/- 5.6
  m32: 31.14605  # +/- 4.5
damping:
  Xu: -32.1595  # +/- 4.9
  Xuu: -126.0059  # +/- 8.8
  Xuuu: -21.56725  # +/- 4
  Yv: -56.6261  # +/- 5.7
  Yvv: -141.27  # +/- 14
  Yvvv: -27.07499  # +/- 10
  Yrv: -1772.73  # +/- 24
  Yr: 28.50498  # +/- 11
  Yvr: 420.2308  # +/- 21
  Yrr: -218.3738  # +/- 39
  Nv: 2.83056  # +/- 2.9
  Nvv: 3.881989  # +/- 3.5
  Nrv: 307.0963  # +/- 14
  Nr: -162.9522  # +/- 12
  Nvr: -95.41893  # +/- 14
  Nrr: -1075.271  # +/- 120
  Nrrr: 0  # +/- 290
thrusters:
- name: fore
  x: 1.8
  azimuth: true
  azimuth_rate_deg: 35
  max: 500
- name: aft
  x: -1.8
  azimuth: true
  azimuth_rate_deg: 35
  max: 500
