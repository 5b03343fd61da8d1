"""The tables' rows as typed values."""

from typing import Literal, get_args

JobKind = Literal["calibration", "analysis"]
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]

JOB_STATUSES: tuple[JobStatus, ...] = get_args(JobStatus)
