"""Pit growth from soil, coating and cathodic protection."""
