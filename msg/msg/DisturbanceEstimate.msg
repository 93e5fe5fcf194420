# The force of wind, waves and current on a vessel, lumped with any model and thrust error.

# The stamp and the body frame of the velocity that gave this estimate.
std_msgs/Header header

# force.x and force.y in N, torque.z in N m. Zero unless valid.
geometry_msgs/Wrench wrench

# The same without its wave-frequency part: what a position controller should feed forward.
geometry_msgs/Wrench slow

# Of (force.x, force.y, torque.z), by rows. The first entry is -1 where it is not known.
float64[9] covariance

bool valid

# Why the estimate is not valid. Empty when it is.
string cause

# The cascade's stage, or -1 for an estimator without stages.
int32 stage

# The standard deviation of one sample of u and v in m/s, and of r in rad/s.
float64[3] noise
