"""A bare rclpy node that answers each odometry message with the latest thrust."""

import sys

import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy


def main() -> None:
    rclpy.init(args=sys.argv)
    node, latest = rclpy.create_node("relay"), [WrenchStamped()]
    publisher = node.create_publisher(WrenchStamped, "disturbance", 200)

    def on_thrust(message: WrenchStamped) -> None:
        latest[0] = message

    def on_odometry(message: Odometry) -> None:
        latest[0].header.stamp = message.header.stamp
        publisher.publish(latest[0])

    qos = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
    node.create_subscription(WrenchStamped, "thrust", on_thrust, qos)
    node.create_subscription(Odometry, "odom", on_odometry, qos)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        return


if __name__ == "__main__":
    main()
