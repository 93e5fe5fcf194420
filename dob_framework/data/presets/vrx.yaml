# The Virtual RobotX simulator. The vessel file's thrusters need VRX's names, such as left and right.
/**:
  ros__parameters:
    use_sim_time: true
    # There is no odometry, so the velocity comes from the fix and the Imu's heading.
    velocity_topic: wamv/sensors/gps/gps/fix
    velocity_type: NavSatFix
    imu_topic: wamv/sensors/imu/imu/data
    # The WAM-V rolls and pitches about its centre of mass, which is this far above base_link.
    pivot_z: 0.27
    # wamv/thrusters/NAME/thrust in newtons, and wamv/thrusters/NAME/pos in radians.
    thrust_topic: wamv/thrusters
    thrust_type: Float64
    thruster_subtopics: [thrust, pos]
    thruster_unit: newtons
    # The engines swing past each new angle. This topic has their true angles, where it is there.
    thruster_angle_topic: wamv/joint_states
    thruster_angle_suffix: _chassis_engine_joint
    # The simulator holds each command until the next.
    thrust_timeout: 0.0
