"""Persons in households, after Rogers et al.'s FPOP: one column per attribute, and a door for outside models."""
