"""The commands that TI's images know, each with the number of values that SDK 3 wants."""

COMMON = {
    "sensorStart": None,
    "sensorStop": None,
    "flushCfg": None,
    "version": None,
    "dfeDataOutputMode": 1,
    "channelCfg": 3,
    "adcCfg": 2,
    "adcbufCfg": 5,
    "lowPower": 2,
    "profileCfg": 14,
    "chirpCfg": 8,
    "frameCfg": 7,
    "advFrameCfg": 5,
    "subFrameCfg": 10,
    "bpmCfg": 4,
    # Its length follows the chip's number of antennas.
    "compRangeBiasAndRxChanPhase": None,
}

OUT_OF_BOX = {
    "guiMonitor": 7,
    "cfarCfg": 9,
    "cfarFovCfg": 4,
    "aoaFovCfg": 5,
    "multiObjBeamForming": 3,
    "calibDcRangeSig": 5,
    "clutterRemoval": 2,
    "measureRangeBiasAndRxChanPhase": 3,
    "extendedMaxVelocity": 2,
    "analogMonitor": 2,
    "CQRxSatMonitor": 5,
    "CQSigImgMonitor": 3,
    "lvdsStreamCfg": 4,
    "calibData": 3,
    "configDataPort": 2,
    "queryDemoStatus": None,
}

# The out-of-box image does not start without these, nor on the ISK without bpmCfg.
REQUIRED = (
    "dfeDataOutputMode",
    "channelCfg",
    "adcCfg",
    "adcbufCfg",
    "lowPower",
    "profileCfg",
    "chirpCfg",
    "guiMonitor",
    "cfarCfg",
    "cfarFovCfg",
    "aoaFovCfg",
    "multiObjBeamForming",
    "calibDcRangeSig",
    "clutterRemoval",
    "compRangeBiasAndRxChanPhase",
    "measureRangeBiasAndRxChanPhase",
    "extendedMaxVelocity",
    "analogMonitor",
    "lvdsStreamCfg",
)

SDK2_ONLY = ("peakGrouping", "nearFieldCfg")
VITAL_SIGNS_LAB = ("vitalSignsCfg", "motionDetection")
TRACKING = (
    "dynamicRACfarCfg",
    "staticRACfarCfg",
    "dynamicRangeAngleCfg",
    "dynamic2DAngleCfg",
    "staticRangeAngleCfg",
    "fineMotionCfg",
    "antGeometry0",
    "antGeometry1",
    "antPhaseRot",
    "fovCfg",
    "staticBoundaryBox",
    "boundaryBox",
    "presenceBoundaryBox",
    "sensorPosition",
    "gatingParam",
    "stateParam",
    "allocationParam",
    "maxAcceleration",
    "trackingCfg",
)


def value_count(name: str) -> int | None:
    """None where it varies or is not known."""
    return COMMON.get(name, OUT_OF_BOX.get(name))
