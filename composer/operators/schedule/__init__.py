"""Flags that switch stages on and off."""
