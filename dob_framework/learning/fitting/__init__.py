"""Fitting a hull and the mean weather to windows of motion, for `identify` and for `learn`.

Each log gets its own mean wind and current. Starting values are taken to be 50 % uncertain, or
100 % if they come from the vessel's size. An axis is fitted only if a known force varies on it.
"""
