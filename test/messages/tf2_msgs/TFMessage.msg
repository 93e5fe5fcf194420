# The same field as tf2's type, so that the tests can publish /tf_static without installing it.
geometry_msgs/TransformStamped[] transforms
