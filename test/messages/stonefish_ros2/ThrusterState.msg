# The same fields as Stonefish's type, so that the tests can play that stack without installing it.
std_msgs/Header header
float64[] setpoint
float64[] rpm
float64[] thrust
float64[] torque
