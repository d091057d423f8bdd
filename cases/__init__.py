"""Example cases."""
