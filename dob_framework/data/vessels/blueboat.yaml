# Blue Robotics' BlueBoat with two batteries and no payload. Blue Robotics publishes no hull model,
# so this file is a start for `dob identify`. Sway and yaw are guesses.
format: 1
name: blueboat
length: 1.2  # Blue Robotics
mass:
  m11: 20  # fitted as Xuu was. Blue Robotics gives 14.5 kg, and 2.4 kg for the batteries
  m22: 30  # a guess
  m33: 10  # a guess
damping:
  # Fitted, with the curve below, to one boat's logs in jankristia/BlueBoatSystemIdentification.
  # It includes the thrust that is lost under way, and gives the stated top speed of about 3 m/s.
  Xuu: -8.7
  Yv: -45  # a guess
  Yvv: -20  # a guess
  Nr: -10  # a guess
# GPS1_POS_X and _Y in the parameter repository named below, for Rover 4.6. The autopilot sits under it.
antenna: {x: 0.16, y: -0.365}
# Commands are pulse widths. The channels, the reversal, and 1100, 1510 and 1900 µs are the SERVO1 and
# SERVO3 parameters in bluerobotics/Blueos-Parameter-Repository, for ArduPilot Rover 4.2 to 4.7.
# Compare them with your own boat's: in the logs above, it is the right motor that is reversed.
# The positions are those of the model in ArduPilot/SITL_Models, which uses other channels.
# The curve has the shape of Blue Robotics' chart for the M200 motor and weedless propeller at 16 V,
# scaled to the boat's stated static thrust of 8.2 kgf. Both were read as others quote them.
# The lag is a guess.
thrusters:
  - name: left
    x: -0.488
    y: 0.295
    channel: 3
    reversed: true
    min: 1100
    neutral: 1510
    max: 1900
    curve: {ahead: [0, 33.0, 7.2], astern: [0, 16.6, 3.5]}
    lag: 0.15
  - name: right
    x: -0.488
    y: -0.295
    channel: 1
    min: 1100
    neutral: 1510
    max: 1900
    curve: {ahead: [0, 33.0, 7.2], astern: [0, 16.6, 3.5]}
    lag: 0.15
