"""Builders and independent references that several tests share."""
