"""Servers, data and builders that several test modules share."""
