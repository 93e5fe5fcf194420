# Parameters for milliAmpere, for the node and for `dob replay --config`.
# docs/reference.md lists them all. Values that are commented out are the defaults.

/**:  # any node name and namespace
  ros__parameters:
    vessel: milliampere  # a built-in name, or a vessel file (relative to this one)
    estimator: cascade   # adaptive is more accurate, and reports its uncertainty
    # learn: false       # with adaptive: learn hull, wind and current, and give the weather alone
    # wind_topic: ""     # an anemometer, for learn
    # axes: ""           # ros or marine, for all inputs and the output at once

    # Velocity
    # velocity_topic: odom
    # velocity_type: Odometry  # or TwistStamped, TwistWithCovarianceStamped
    # velocity_axes: ros       # ros: forward, left, up. marine: forward, starboard, down
    # twist_frame: body        # world if the twist does not turn with the vessel
    # sensor_x: 0.0            # m forward of the model's origin
    # sensor_y: 0.0            # m to port
    # sensor_z: 0.0            # m above the axes of roll and pitch
    # sensor_yaw: 0.0          # rad to port
    # velocity_delay: 0.0      # s from measuring to stamping; 0 learns it from steps of the thrust
    # imu_topic: imu           # for roll, pitch and a missing yaw rate or heading

    # Thrust
    # thrust_topic: thrust
    # thrust_type: WrenchStamped  # JointState: joints fore and aft, effort in N, position in rad
    # thrust_axes: ros
    # thrust_timeout: 1.2         # s; 0 if thrust is only sent when it changes

    # The cascade, from its fastest stage to its slowest. These can change while it runs.
    # Left out, they follow the vessel and the sea. Once set, they stay as they are.
    # gains: [5.0, 4.0, 1.3, 0.4]           # 1/s
    # thresholds: [0.0001, 0.0012, 0.0062]  # noise density, m/s per square root of Hz
