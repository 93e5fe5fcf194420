# The Otter USV of T. I. Fossen's PythonVehicleSimulator (MIT licence), reduced to 3 DOF.
# That source's cross-flow drag is left out.
format: 1
name: otter
length: 2.0
mass: {m11: 85.5, m22: 162.5, m23: 12.25, m32: 12.25, m33: 42.65}
damping: {Xu: -77.55, Yv: -162.5, Nr: -42.65, Nrr: -426.5}
# Commands are shaft speeds n in rad/s, and give k·n|n| newtons. The limits are the source's
# bollard pull for the pair: 24.4 kgf ahead and 13.6 kgf astern.
thrusters:
  - name: left
    y: 0.395
    curve: {ahead: [0, 0, 0.01108], astern: [0, 0, 0.006445]}
    min: -101.7
    max: 103.9
    lag: 0.1
  - name: right
    y: -0.395
    curve: {ahead: [0, 0, 0.01108], astern: [0, 0, 0.006445]}
    min: -101.7
    max: 103.9
    lag: 0.1
