"""A bare rclpy node that answers each odometry or IMU message with the latest thrust."""

import sys

import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu


def main() -> None:
    rclpy.init(args=sys.argv)
    node, latest = rclpy.create_node("relay"), [WrenchStamped()]
    publisher = node.create_publisher(WrenchStamped, "disturbance", 200)

    def on_thrust(message: WrenchStamped) -> None:
        latest[0] = message

    def answer(message: Odometry | Imu) -> None:
        latest[0].header.stamp = message.header.stamp
        publisher.publish(latest[0])

    qos = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
    node.create_subscription(WrenchStamped, "thrust", on_thrust, qos)
    if "--imu" in sys.argv:
        node.create_subscription(Odometry, "odom", lambda _: None, qos)
        node.create_subscription(Imu, "imu", answer, qos)
    else:
        node.create_subscription(Odometry, "odom", answer, qos)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        return


if __name__ == "__main__":
    main()
