"""Pricing: each warehouse's best course at given prices, and the bound that this proves."""
