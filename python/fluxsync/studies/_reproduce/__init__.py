"""Reproduce the paper: make its runs, judge its claims by them, and write a report."""
