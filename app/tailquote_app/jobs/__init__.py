"""Calibrations and analyses: durable jobs that compute in child processes."""
