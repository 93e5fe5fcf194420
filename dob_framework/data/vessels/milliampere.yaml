# NTNU's milliAmpere ferry. Hull: A. A. Pedersen, master's thesis, NTNU, 2019, as tabulated by
# Menges and Rasheed. The mass matrix is not symmetric, as in the source.
format: 1
name: milliampere
length: 5.0
mass:
  m11: 2389.657
  m22: 2533.911
  m23: 62.386
  m32: 28.141
  m33: 5068.910
damping:
  Xu: -27.632
  Xuu: -110.064
  Xuuu: -13.965
  Yv: -52.947
  Yvv: -116.486
  Yvvv: -24.313
  Yrv: -1540.383
  Yr: 24.732
  Yvr: 572.141
  Yrr: -115.457
  Nv: 3.5241
  Nvv: -0.832
  Nrv: 336.827
  Nr: -122.860
  Nvr: -121.957
  Nrr: -874.428
# The rpm curve and the propellers' lag are not known here, so commands are in newtons.
thrusters:
  - {name: fore, x: 1.8, azimuth: true, azimuth_rate_deg: 35, max: 500}
  - {name: aft, x: -1.8, azimuth: true, azimuth_rate_deg: 35, max: 500}
