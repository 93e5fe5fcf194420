# The Stonefish simulator. List the vessel file's thrusters in the order of the scenario's.
/**:
  ros__parameters:
    # A Stonefish scenario names its own topics. Use these two there, or override them.
    velocity_topic: odometry
    velocity_type: Odometry
    thrust_topic: thruster_state
    thrust_type: stonefish_ros2/msg/ThrusterState
    # The force that each thruster really gives, so no curve and no lag apply.
    thruster_fields: [thrust]
    thruster_unit: newtons
    thrust_feedback: true
    # Its world is north-east-down, and its robots are forward-starboard-down.
    velocity_axes: marine
    thrust_axes: marine
    imu_topic: ""
