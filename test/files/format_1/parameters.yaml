# A boat whose messages have no headers, are in marine axes, and carry one number for each
# thruster. The topics are those of VantTec's vanttec_usv. Add your own vessel file, with two
# thrusters in the same order as here.

/**:
  ros__parameters:
    velocity_topic: /vectornav/ins_2d/local_vel
    velocity_type: Vector3
    velocity_fields: [x, "y", z]  # u, v and r
    velocity_axes: marine
    pose_topic: /vectornav/ins_2d/NED_pose
    pose_type: Pose2D
    thruster_topics:
      - /usv_control/controller/left_thruster
      - /usv_control/controller/right_thruster
