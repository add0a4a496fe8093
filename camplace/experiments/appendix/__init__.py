"""Helpers that were released for single notebooks, and the studies behind them.

They keep working, and nothing is added: a notebook defines a new helper in one of its cells.
"""
