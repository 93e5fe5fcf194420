# The WAM-V of the VRX simulator (osrf/vrx, branch jazzy, Apache-2.0) as it is launched by default:
# two engines aft, and the standard sensors. This is the simulated boat, not a real WAM-V.
# The origin is base_link. No figure is a guess, and the mass and drag hold on trips in Gazebo.
format: 1
name: wamv
length: 4.9  # hull_length in wamv_gazebo_dynamics_plugin.xacro
# The sum over the links in vrx_urdf: the base (180 kg, 446 kg·m²), two batteries (23.5 kg each),
# two engines with propellers (15.5 kg each), the computer cases (20 kg) and the sensors (5.4 kg).
# The engines put the centre of mass 0.26 m aft of the origin, which gives m23 and m32.
# VRX sets the added mass to 0 in surge, sway and yaw.
mass: {m11: 283.4, m22: 283.4, m23: -75.0, m32: -75.0, m33: 709.9}
# From wamv_gazebo_dynamics_plugin.xacro. The plugin SimpleHydrodynamics applies them at the origin,
# each on its own axis. It works out a Coriolis matrix too, but never applies it.
damping: {Xu: -100, Xuu: -150, Yv: -100, Yvv: -100, Nr: -800, Nrr: -800}
# The GNSS antenna: x is from wamv_gazebo.urdf.xacro. wamv_gps.xacro puts it 1.3 m above the origin,
# and the hull rolls and pitches about its centre of mass, which is 0.27 m above that.
antenna: {x: -0.85, z: 1.03}
# Commands are newtons, then the two angles. The positions are from wamv_aft_thrusters.xacro, and the
# stops and the rate of 10 rad/s from engine.xacro. `max` is max_thrust_cmd in
# wamv_gazebo_thruster_config.xacro. VRX sets no minimum, so Gazebo's default of -1000 N holds.
thrusters:
  - name: left
    x: -2.374
    y: 1.027
    azimuth: true
    azimuth_rate_deg: 573
    max_angle_deg: 180
    min: -1000
    max: 2353.5
  - name: right
    x: -2.374
    y: -1.027
    azimuth: true
    azimuth_rate_deg: 573
    max_angle_deg: 180
    min: -1000
    max: 2353.5
