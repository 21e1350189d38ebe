"""A structure of many fatigue-prone parts (the IMP-MARL benchmark of Leroy, Morato and others)."""

from optimaint.models.structure.model import StructureModel

__all__ = ["StructureModel"]
