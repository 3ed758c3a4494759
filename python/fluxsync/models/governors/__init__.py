"""Governors of turbines and storage."""
