"""Finds interchangeable multisets and elements, proves them so, and orders them."""
