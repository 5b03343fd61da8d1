"""A Python client for the service."""

from tailquote_app.client.client import Client
from tailquote_app.client.models import ApiError, Contract, Dataset, Job, JobError, Quote

__all__ = ["ApiError", "Client", "Contract", "Dataset", "Job", "JobError", "Quote"]
