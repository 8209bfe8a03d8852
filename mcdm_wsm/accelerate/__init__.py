"""Shortcuts outside the plain path. Only `scalariser.chain` imports them.

Each says which programs it accepts, and every result is right without it.
"""
