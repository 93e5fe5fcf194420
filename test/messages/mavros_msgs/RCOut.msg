# The same fields as MAVROS's type, so that the tests can play that stack without installing it.
std_msgs/Header header
uint16[] channels
