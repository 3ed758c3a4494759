"""Equivalents of a grid."""
