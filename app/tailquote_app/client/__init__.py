"""A Python client for the service."""

from tailquote_app.client.client import Client
from tailquote_app.client.feed import Feed
from tailquote_app.client.models import (
    ApiError,
    Contract,
    Dataset,
    Delivery,
    Event,
    Job,
    JobError,
    Quote,
    Webhook,
)

__all__ = [
    "ApiError",
    "Client",
    "Contract",
    "Dataset",
    "Delivery",
    "Event",
    "Feed",
    "Job",
    "JobError",
    "Quote",
    "Webhook",
]
