"""Network models fitted to observed outbreaks, by simulation."""

from epinetcore.calibration._calibrate import calibrate
from epinetcore.calibration._check import CalibrationCheck
from epinetcore.calibration._effect import PosteriorEffect
from epinetcore.calibration._predicted import PredictedCounts
from epinetcore.calibration._result import Calibration

__all__ = ["Calibration", "CalibrationCheck", "PosteriorEffect", "PredictedCounts", "calibrate"]
