"""Tests the design on simulated zones."""
