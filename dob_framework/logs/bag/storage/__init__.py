"""The file formats of ROS bags, read front to back so that no index is needed or held."""
