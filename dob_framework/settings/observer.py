"""The observer's parameters. One declaration serves the library, the node, replay and the docs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from dob_framework.errors import InputError, unknown
from dob_framework.estimation.cascade.tuning import AT_SEA, PRINTED, Tuning
from dob_framework.settings.files import belongs_to_ros
from dob_framework.settings.parameters import ANY_TYPE, ForFiveMetres, Parameters, parameter
from dob_framework.settings.patience import Patience
from dob_framework.settings.presets import PRESETS, preset_values
from dob_framework.vessel.vessel import Vessel

AXES = ("ros", "marine")
THRUST_TYPES = ("WrenchStamped", "Wrench", "JointState", "Float64MultiArray", "Float64", "RCOut")
_POSES = ("PoseStamped", "PoseWithCovarianceStamped", "Pose", "Pose2D")
POSE_TYPES = (*_POSES, "Odometry", "Imu", "QuaternionStamped")
POSITION_TYPES = (*_POSES, "NavSatFix")
WIND_TYPES = ("Vector3Stamped", "Vector3", "TwistStamped", "TwistWithCovarianceStamped", "Twist")

CHECKS = ("track", "turn", "accelerometer", "thrust")

_FACTOR, _ANGLE, _OFFSET = (-1e6, 1e6), (-6.2832, 6.2832), (-1e10, 1e10)
_INPUT_AXES = ("velocity_axes", "pose_axes", "thrust_axes")
_TIMES = ("warmup", "velocity_timeout", "thrust_timeout", "restart_after")


@dataclass(frozen=True)
class Settings(Parameters):
    vessel: str = parameter("", "A built-in vessel's name, or a vessel file. Required.")
    preset: str = parameter(
        "", "A stack's topics, types and axes. Any other parameter overrides it.", PRESETS
    )
    estimator: str = parameter("cascade", "The estimator.", ("cascade", "paper", "adaptive"))
    learn: bool = parameter(
        False,
        "With adaptive: learn hull, wind and current under way, and give the environment's force"
        " alone.",
    )
    learnt_vessel: str = parameter(
        "learnt_vessel.yaml", "The file that ~/save_vessel writes.", live=True
    )
    memory: str = parameter("", "A file in which learn keeps what it has learnt. Empty: none.")
    wave_filter: bool = parameter(
        False, "With adaptive: also give the pose and velocity without the waves' motion."
    )
    margin: bool = parameter(
        False, "Give the usage of the thrusters and the best heading. It needs their limits."
    )
    usage_warning: float = parameter(
        0.8, "With margin: the usage, gusts included, that raises a warning.", (0.0, 100.0)
    )
    axes: str = parameter("", "The default of every other *_axes. Empty: each has its own.", AXES)

    gains: tuple[float, ...] = parameter(
        (),
        "Γ of each cascade stage in 1/s, fastest first. Each one after the second adds a UKF unit."
        " Empty: the estimator's own.",
        (1e-4, 1e3),
        live=True,
    )
    thresholds: tuple[float, ...] = parameter(
        (),
        "The rising noise levels above which each stage after the first is chosen. Empty: the"
        " estimator's own.",
        (0.0, 1e3),
        live=True,
    )
    axis_gains: tuple[float, ...] = parameter(
        (1.0, 1.0, 1.0), "Factors on every Γ, for surge, sway and yaw.", (1e-3, 1e3), live=True
    )
    process_noise: float = parameter(
        0.0,
        "The UKFs' Q: how their prediction error grows, in m/s per √s. 0: the estimator's own.",
        (0.0, 100.0),
        live=True,
    )
    window: float = parameter(0.0, "The WMA's window in s. 0: the estimator's own.", (0.0, 60.0))

    velocity_topic: str = parameter("odom", "The velocity's topic.")
    velocity_type: str = parameter(
        "Odometry",
        "Odometry, TwistStamped, TwistWithCovarianceStamped, Twist, Vector3, Dvl, or any"
        " package/msg/Type with velocity_fields. With NavSatFix or a pose, the velocity comes"
        " from the position. A bag supplies its own.",
    )
    velocity_source: str = parameter(
        "auto",
        "position: work out the velocity from the pose, even where there is a twist.",
        ("auto", "position"),
    )
    velocity_fields: tuple[str, ...] = parameter(
        (), "The fields that hold u, v and r, such as twist.linear.x or data[2]."
    )
    velocity_axes: str = parameter("ros", "The axes of the velocity.", AXES)
    twist_frame: str = parameter("body", "The frame of the linear velocity.", ("body", "world"))
    sensor_x: float = parameter(0.0, "How far forward the sensor sits, in m.", (-500.0, 500.0))
    sensor_y: float = parameter(0.0, "How far to port the sensor sits, in m.", (-500.0, 500.0))
    sensor_z: float = parameter(
        0.0, "How far above the axes of roll and pitch the sensor sits, in m.", (-200.0, 200.0)
    )
    sensor_yaw: float = parameter(
        0.0, "How far the sensor is turned to port, in rad.", (-6.2832, 6.2832)
    )
    velocity_delay: float = parameter(
        0.0,
        "How long before its stamp the velocity was measured, in s. 0: learnt from thrust steps.",
        (0.0, 60.0),
    )
    velocity_scale: tuple[float, ...] = parameter(
        (1.0, 1.0, 1.0), "Factors on u, v and r as they come, to mend a sign or a unit.", _FACTOR
    )
    imu_topic: str = parameter(
        "imu",
        "An Imu in the pose's axes, for roll, pitch, the acceleration, and a yaw rate or a heading"
        " that is missing. Empty: none.",
    )
    accelerometer: bool = parameter(
        False, "With adaptive: read the IMU's acceleration, and estimate at each IMU sample."
    )
    imu_x: float = parameter(0.0, "How far forward the IMU sits, in m.", (-500.0, 500.0))
    imu_y: float = parameter(0.0, "How far to port the IMU sits, in m.", (-500.0, 500.0))
    imu_z: float = parameter(
        0.0, "How far above the axes of roll and pitch the IMU sits, in m.", (-200.0, 200.0)
    )
    imu_yaw: float = parameter(
        0.0, "How far the accelerometer is turned to port of its frame, in rad.", _ANGLE
    )
    imu_delay: float = parameter(
        0.0,
        "How long before its stamp an IMU's reading was measured, in s. It may be negative.",
        _OFFSET,
    )
    accelerometer_scale: tuple[float, ...] = parameter(
        (1.0, 1.0, 1.0), "Factors on the acceleration's x, y and z as they come.", _FACTOR
    )
    gyro_scale: float = parameter(1.0, "A factor on the three rates of an Imu message.", _FACTOR)
    tf_topic: str = parameter(
        "/tf_static",
        "Gives the mountings of the IMU, the antenna and a DVL that are not set. Empty: none.",
    )
    pivot_z: float = parameter(
        0.0,
        "How far above base_link the axes of roll and pitch lie, in m. It is taken off the heights"
        " on tf_topic.",
        (-200.0, 200.0),
    )
    pose_topic: str = parameter("", "The pose's topic, where it does not come with the velocity.")
    pose_type: str = parameter(
        "PoseStamped",
        "The type of pose_topic. A bag supplies its own.",
        POSE_TYPES,
    )
    pose_axes: str = parameter(
        "auto", "The axes of the pose. auto: those of the velocity.", ("auto", *AXES)
    )
    fix_topic: str = parameter(
        "fix", "A NavSatFix, whose track checks a velocity that comes without one. Empty: none."
    )
    position_scale: tuple[float, ...] = parameter(
        (1.0, 1.0), "Factors on the position's east and north.", _FACTOR
    )
    heading_scale: float = parameter(1.0, "A factor on the heading as it comes.", _FACTOR)
    heading_offset: float = parameter(
        0.0, "Turns the heading to port, in rad, after pose_axes and heading_scale.", _ANGLE
    )
    declination: float = parameter(
        0.0, "For a magnetic heading: how far magnetic north is east of true north, in rad.", _ANGLE
    )
    pose_delay: float = parameter(
        0.0,
        "How long before its stamp the heading, and any position that comes beside a velocity, was"
        " measured, in s. It may be negative.",
        _OFFSET,
    )
    wind_topic: str = parameter(
        "",
        "With learn: an anemometer, as the air's velocity past the vessel in the velocity's axes.",
    )
    wind_type: str = parameter(
        "Vector3Stamped", "The type of wind_topic. A bag supplies its own.", WIND_TYPES
    )

    thrust_topic: str = parameter("thrust", "The thrust's topic.")
    thrust_type: str = parameter(
        "WrenchStamped",
        "The thrust's type. All but the two wrenches carry thruster commands. A bag supplies its"
        " own.",
        (*THRUST_TYPES, ANY_TYPE),
    )
    thrust_fields: tuple[str, ...] = parameter(
        (), "The fields that hold X, Y and N, where the thrust is of another type."
    )
    thruster_fields: tuple[str, ...] = parameter(
        (), "The field that holds each thruster command, in order, or one array that holds all."
    )
    thruster_topics: tuple[str, ...] = parameter(
        (),
        "One topic for each command, in order. Empty: thrust_topic/NAME, for a type like Float64.",
    )
    thruster_subtopics: tuple[str, ...] = parameter(
        (), "What follows thrust_topic/NAME/ in the topics of a thruster's command and its angle."
    )
    thruster_unit: str = parameter(
        "command",
        "command: that of the thruster's curve. newtons: the curve and the inflow are left out.",
        ("command", "newtons"),
    )
    thruster_angle_topic: str = parameter(
        "", "A JointState whose measured angles take the place of the commanded ones. Empty: none."
    )
    thruster_angle_suffix: str = parameter(
        "", "What may follow a thruster's name in that of its joint on thruster_angle_topic."
    )
    angles_start_at_zero: bool = parameter(
        False, "A thruster's or rudder's angle is 0 until a message gives it."
    )
    joint_field: str = parameter(
        "effort", "The JointState array that holds the commands.", ("effort", "velocity")
    )
    thrust_axes: str = parameter("ros", "The axes of the wrench and of azimuth angles.", AXES)
    thrust_feedback: bool = parameter(
        False, "Thruster values are measured, so lag and azimuth rate are not applied."
    )
    thrust_stamp_wrap: float = parameter(
        0.0,
        "The thrust's stamps fall back by this many s when their counter overflows.",
        (0.0, 1e9),
    )
    thrust_lag: float = parameter(0.0, "A first-order lag on a wrench input, in s.", (0.0, 600.0))
    thrust_scale: tuple[float, ...] = parameter(
        (1.0, 1.0, 1.0), "Factors on the thrust's X, Y and N, to mend a sign or a unit.", _FACTOR
    )
    thrust_delay: float = parameter(
        0.0,
        "How far the thrust's stamps run ahead of when it acted, in s. Negative: behind.",
        _OFFSET,
    )
    skip_checks: tuple[str, ...] = parameter(
        (), f"Checks of one input against another to leave out: {', '.join(CHECKS)}."
    )

    output_axes: str = parameter(
        "auto",
        "The axes of the estimate. auto: ros on topics, and the velocity's in a CSV file.",
        ("auto", *AXES),
    )
    body_frame: str = parameter(
        "",
        "The estimate's frame_id. Empty: the velocity's, or base_link if that is the sensor's."
        " Other axes add a suffix.",
    )

    world_frame: str = parameter("", "The frame_id of the world force. Empty: the pose's, or odom.")

    warmup: float = parameter(
        ForFiveMetres(2.0),
        "The least time not valid after a start or a fault, in s.",
        (0.0, 600.0),
        live=True,
    )
    velocity_timeout: float = parameter(
        ForFiveMetres(2.5), "A longer wait for a velocity is a gap, in s.", (0.01, 600.0), live=True
    )
    thrust_timeout: float = parameter(
        ForFiveMetres(1.2),
        "Older thrust is stale, in s. 0: thrust holds for ever.",
        (0.0, 86400.0),
        live=True,
    )
    restart_after: float = parameter(
        ForFiveMetres(10.0), "A longer gap restarts the estimator, in s.", (0.1, 600.0), live=True
    )
    qos_reliability: str = parameter(
        "best_effort",
        "Of the subscriptions. best_effort hears every publisher.",
        ("best_effort", "reliable"),
    )
    qos_depth: int = parameter(200, "The queue depth of each topic.", (1, 100_000))
    columns: tuple[str, ...] = parameter(
        (), "Replay only: NAME=HEADER for each renamed CSV column."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (*_INPUT_AXES, "output_axes") if self.axes else ():
            if not super().is_set(name):
                object.__setattr__(self, name, self.axes)

    def is_set(self, name: str) -> bool:
        return super().is_set(name) or bool(self.axes and name.endswith("_axes"))

    def of_format(self, values: Mapping[str, Any]) -> "Settings":
        """Add what a file's format settles. If it knows its axes, `axes` is left the output."""
        settings = self
        if self.axes and "velocity_axes" in values:
            unsaid = {name: getattr(Settings, name) for name in set(_INPUT_AXES) - self.given}
            settings = replace(self, axes="", given=self.given - {"axes"}, **unsaid)
        return settings.with_defaults(values)

    def with_values(self, values: Mapping[str, object]) -> "Settings":
        settings = super().with_values(values)
        if settings.preset == self.preset:
            return settings
        preset = preset_values(settings.preset)
        return settings.with_defaults({k: v for k, v in preset.items() if not belongs_to_ros(k)})

    def is_own(self, name: str) -> bool:
        """Whether a topic's name is the user's own, and not a default or a preset's."""
        value = getattr(self, name)
        return value not in (getattr(Settings, name), preset_values(self.preset).get(name))

    def check(self) -> None:
        if len(self.thruster_subtopics) not in (0, 2):
            raise InputError("thruster_subtopics needs 2 entries: the command's and the angle's")
        for name in ("axis_gains", "velocity_fields", "thrust_fields"):
            count = len(getattr(self, name))
            if count != 3 and (count or name == "axis_gains"):
                raise InputError(f"{name} needs 3 entries, not {count}")
        for name in ("velocity_scale", "thrust_scale", "accelerometer_scale", "position_scale"):
            count, needed = len(getattr(self, name)), len(getattr(Settings, name))
            if count != needed:
                raise InputError(f"{name} needs {needed} entries, not {count}")
        for name in self.skip_checks:
            if name not in CHECKS:
                raise unknown("check", name, CHECKS)
        gains, thresholds = self.tuning().gains, self.tuning().thresholds
        if len(gains) < 2:
            raise InputError("gains needs 2 entries or more: one for each stage")
        if len(thresholds) != len(gains) - 1:
            raise InputError(
                f"{len(gains)} gains need {len(gains) - 1} thresholds, not {len(thresholds)}"
            )
        if list(thresholds) != sorted(thresholds):
            raise InputError("thresholds must rise from first to last")
        if any("=" not in entry for entry in self.columns):
            raise InputError("each entry of columns must read NAME=HEADER")

    def tuning(self, time_scale: float = 1.0) -> Tuning:
        """In the vessel's own units. A cascade that the user has tuned is left as it was set."""
        preset = PRINTED if self.estimator == "paper" else AT_SEA.stretched(time_scale)
        tuned = self.gains or self.thresholds or self.process_noise or self.window
        x, y, n = self.axis_gains
        return replace(
            preset,
            gains=self.gains or preset.gains,
            thresholds=self.thresholds or preset.thresholds,
            process_noise=self.process_noise or preset.process_noise,
            window=max(self.window or preset.window, 1e-3),
            axis_gains=(x, y, n),
            follows=preset.follows and not tuned,
        )

    def time(self, name: str, time_scale: float) -> Patience:
        """The warm-up or a time-out. With `paper`, nothing is scaled to the vessel."""
        value = float(getattr(self, name))
        if self.estimator == "paper" or not isinstance(getattr(self, name), ForFiveMetres):
            return Patience(value, value)
        if name == "warmup" and self.from_position:  # a force takes longer to show in a position
            value *= 2
        return Patience(value * time_scale, value * max(time_scale, 1.0))

    def spelt_out(self) -> "Settings":
        scale = Vessel.load(self.vessel).time_scale
        tuning, names = self.tuning(scale), ("gains", "thresholds", "process_noise", "window")
        values = {name: getattr(tuning, name) for name in names}
        return self.with_values(values | {name: self.time(name, scale).least for name in _TIMES})

    @property
    def marine_in_files(self) -> bool:
        axes = self.velocity_axes if self.output_axes == "auto" else self.output_axes
        return axes == "marine"

    @property
    def marine_pose(self) -> bool:
        return (self.velocity_axes if self.pose_axes == "auto" else self.pose_axes) == "marine"

    @property
    def marine_calm(self) -> tuple[bool, bool]:
        """Whether the calm pose, and the calm velocity, are in marine axes in files and Python."""
        marine = self.marine_in_files
        return (self.marine_pose if self.output_axes == "auto" else marine, marine)

    def east_north(self, position: tuple[float, float]) -> tuple[float, float]:
        east, north = position[::-1] if self.marine_pose else position
        return (east * self.position_scale[0], north * self.position_scale[1])

    @property
    def reads_thrusters(self) -> bool:
        wrench = self.thrust_fields or self.thrust_type in ("Wrench", "WrenchStamped")
        return bool(self.thruster_topics) or not wrench

    @property
    def from_position(self) -> bool:
        place = self.velocity_type.rsplit("/", 1)[-1] in POSITION_TYPES and not self.velocity_fields
        return place or self.velocity_source == "position"

    @property
    def from_fix(self) -> bool:
        return self.from_position and self.velocity_type.endswith("NavSatFix")

    @property
    def heading_from_imu(self) -> bool:
        return self.from_fix and not self.pose_topic

    @property
    def lacks_position(self) -> bool:
        """Whether neither the velocity's type nor the pose's has a place for one."""
        posed = self.pose_topic and self.pose_type in (*_POSES, "Odometry")
        return not (posed or self.from_position or self.velocity_type.endswith("Odometry"))
