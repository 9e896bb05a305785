"""Alignment sheets and dig sheets, as vector PDF."""
