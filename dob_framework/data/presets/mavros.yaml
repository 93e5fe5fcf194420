# ArduPilot through MAVROS. Each thruster in the vessel file needs its `channel`.
/**:
  ros__parameters:
    # Its twist is in the body frame. That of global_position/local is not.
    # MAVROS turns it by the last attitude, so the EXTRA1 stream must be as fast as POSITION.
    velocity_topic: mavros/local_position/odom
    velocity_type: Odometry
    # The pulse width of every servo output, in µs. While disarmed, they read 0 or hold their trim.
    thrust_topic: mavros/rc/out
    thrust_type: mavros_msgs/msg/RCOut
    # Its stamps come from 32 bits of µs, which overflow 71.6 minutes after the autopilot boots.
    thrust_stamp_wrap: 4294.967296
    # The odometry brings the attitude and its rates.
    imu_topic: ""
