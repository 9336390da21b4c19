"""An OpenQuake job of damage or of classical hazard, turned into a study."""

from zilzal.drafting.openquake.importer import import_job

__all__ = ["import_job"]
