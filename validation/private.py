"""The private names that the validation needs, and why. Its other modules use `zilzal.__all__`."""

# The fit writes the built-in tables of the calibration, in the terms in which they are read.
from zilzal.base.resources import table_path
from zilzal.consequences.error import TWO_IN_THREE
from zilzal.consequences.fitted_rates import HARMFUL
from zilzal.consequences.model import SEVERITIES
from zilzal.inputs.methods.calibration import EVERY_ROUTE

# isort: split
# The scores cover every ground-motion model and the default ones, and use the alert's own limits.
from zilzal.hazard.models.registry import MOTION_MODELS
from zilzal.results.model import ALERT_LIMITS, ALERTS
from zilzal.study.shaking import GroundMotion

# isort: split
# Algeria's earthquakes are replayed as the studies that `zilzal quake` writes.
from zilzal.drafting.quake.folder import write_quake_study
from zilzal.inputs.events.event import Event

# isort: split
# The source zones are replayed on all the communes of `zilzal quake`, and set beside their code
# zones and past tolls scaled to today's people.
from zilzal.drafting.quake.communes import data_files
from zilzal.inputs.world.national_people import growth_since_2008
from zilzal.places.boundaries import communes
from zilzal.study.region import Region

# isort: split
# OpenQuake's cases are a check of the importer, and read each job as it does.
from zilzal.drafting.openquake import import_job
from zilzal.drafting.openquake.job import Job
from zilzal.drafting.openquake.sites import hazard_distance_km
from zilzal.inputs.methods.fragility_nrml import read_nrml_curves
from zilzal.messages.problems import Problems

# isort: split
# The blank survey sheets are no check: they are written from each method's own questions.
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.macroseismic import Macroseismic
from zilzal.inputs.methods.registry import load_method
from zilzal.inputs.model_tables import ModelTables
from zilzal.study.model import Study

__all__ = [
    "ALERTS", "ALERT_LIMITS", "EVERY_ROUTE", "HARMFUL", "MOTION_MODELS", "SEVERITIES",
    "TWO_IN_THREE",
    "AlgerianMasonry", "Event", "GroundMotion", "Job", "Macroseismic", "ModelTables", "Problems",
    "Region", "Study", "communes", "data_files", "growth_since_2008", "hazard_distance_km",
    "import_job", "load_method", "read_nrml_curves", "table_path", "write_quake_study",
]  # fmt: skip
