"""Simulated instruments. They share no geometry, wave or protocol code with what they test."""
