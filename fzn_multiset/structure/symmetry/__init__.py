"""Finds interchangeable multisets and elements, and proves them so."""
