"""What each key of a job does to its results, where no other module carries it over.

The keys are those of the OpenQuake Engine 3.26.2.
"""

from zilzal.base.matching import nearest
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.job import Job
from zilzal.messages.errors import Kind
from zilzal.messages.message import verbatim


def _each(keys: str, text: str) -> dict[str, str]:
    return dict.fromkeys(keys.split(), text)


_RUNNING = """
    assets_per_site_limit base_path cache cholesky_limit concurrent_tasks correlation_cutoff
    discard_assets export_dir exports gmf_max_gb ground_motion_fields ignore_encoding_errors
    ignore_missing_costs job_id limit_states local_timestamp max_data_transfer max_nodes_network
    max_potential_paths max_sites_correl max_sites_disagg minimum_engine_version siteid
    split_by_gsim split_time strict tiling
"""
_EXPORTS = """
    avg_losses collect_rlzs individual_curves individual_rlzs max max_hazard_curves mea_tau_phi
    mean mean_hazard_curves std
"""
_OTHER_CALCULATORS = """
    aggregate_loss_curves_types amplification_method area_source_discretization asce_version
    ash_wet_amplification_factor asset_correlation asset_life_expectancy collapse_level
    compare_with_classical complex_fault_mesh_spacing conditional_loss_poes
    continuous_fragility_discretization coordinate_bin_width disagg_bin_edges disagg_by_src
    disagg_outputs distance_bin_width epsilon_star floating_x_step floating_y_step
    hazard_curves_from_gmfs hazard_maps ignore_covs imt_ref infer_occur_rates interest_rate
    investigation_time lrem_steps_per_interval mag_bin_width minimum_asset_loss num_epsilon_bins
    num_rlzs_disagg poes poes_disagg pointsource_distance ps_grid_spacing reqv_ignore_sources
    return_periods risk_investigation_time rlz_index ses_per_logic_tree_path shift_hypo site_class
    smlt_branch source_id source_nodes split_sources steps_per_interval total_losses
    uniform_hazard_spectra use_rates width_of_mfd_bin
"""
_SUBORDINATE = """
    ignore_master_seed master_seed oversampling reference_depth_to_1pt4km_per_sec
    reference_depth_to_2pt5km_per_sec rupture_id sampling_method sec_peril_params
    soil_intensities vs30_tolerance
"""
"""Keys that act only through a model that Zilzal lacks, or through a key named below."""
WITHOUT_EFFECT = frozenset((_RUNNING + _EXPORTS + _OTHER_CALCULATORS + _SUBORDINATE).split())

_READ_IF_NEEDED = """
    asset_hazard_distance cross_correlation ground_motion_correlation_model
    ground_motion_correlation_params gsim gsim_logic_tree_file intensity_measure_types
    intensity_measure_types_and_levels maximum_distance minimum_intensity
    number_of_ground_motion_fields prefer_global_site_params random_seed
    reference_depth_to_1pt0km_per_sec reference_vs30_type reference_vs30_value
    region_grid_spacing rupture_dict rupture_mesh_spacing rupture_model_file ses_seed shakemap_id
    shakemap_uri sites spatial_correlation truncation_level truncation_level_between
    truncation_level_within
"""
CARRIED = frozenset(_READ_IF_NEEDED.split())
"""Keys that other modules read, for the kinds of shaking on which they act."""

SAME_MEANS = {
    "aggregate_exposure": "Zilzal keeps each asset apart.",
    "discrete_damage_distribution": "Zilzal gives expected numbers of buildings, not whole ones.",
    "infrastructure_connectivity_analysis": "Zilzal gives the damage, and analyses no network.",
    "modal_damage_state": "Zilzal gives every state's probability, and the likeliest state.",
    "number_of_logic_tree_samples": "Zilzal computes every branch, with its weight.",
    "reaggregate_by": "Results are added up by one set of geounits.",
    "time_event": "Zilzal gives casualties for each time of day that has occupants.",
    **_each("quantiles quantile_hazard_curves", "Zilzal gives its own percentiles."),
    **_each("postproc_func postproc_args postrisk_func postrisk_args", "It is not run."),
}
"""Keys that change what is reported or how it is sampled, but not the expected damage."""

_CHANGE_MODELLED_SHAKING = {
    "collapse_gsim_logic_tree": "averages the models' motion before damage is computed",
    "extreme_gmv": "replaces the strongest motions by the median",
    "horiz_comp_to_geom_mean": "converts each model to the geometric mean of the components",
    "maximum_distance_stations": "leaves out the far recordings",
    "minimum_distance": "moves the nearest sites away from the rupture",
    "override_vs30": "replaces the sites' Vs30",
    "reqv_file": "replaces the distances by those of a table",
    "site_labels": "gives some sites another logic tree",
    "truncated_mvn": "truncates the fields that recordings condition jointly",
    "with_betw_ratio": "divides the models' variability anew",
    **_each("discard_trts keep_trt tectonic_region_type", "selects among tectonic regions"),
    **_each("maximum_rupture_depth minimum_magnitude", "may leave ruptures out"),
}
_CHANGE_DAMAGE = {
    "hazard_curves_file": "gives hazard curves in place of earthquakes",
    "multi_peril_file": "adds perils other than shaking",
    "secondary_perils": "computes liquefaction or landslides",
    **_each("amplification_file site_effects", "amplifies the shaking at each site"),
    **_each(
        "countries mosaic_model specific_assets specific_assets_file tile_spec",
        "computes only some of the assets",
    ),
    **_each("iml_disagg risk_imtls", "replaces the measures and levels of shaking"),
    "mmi_file": "groups the assets by a map of intensity",
}
STOPPING = _CHANGE_MODELLED_SHAKING | _CHANGE_DAMAGE

_CLASSICAL_STOPPING = {
    "shift_hypo": "moves each hypocentre to the middle of its rupture",
    "source_id": "keeps only some of the sources",
    "site_class": "replaces the sites' Vs30",
}
_CLASSICAL_WARNING = {
    **_each(
        "hazard_maps poes uniform_hazard_spectra",
        "Zilzal gives hazard curves, in the table annual_hazard, and no map or spectrum of them.",
    ),
    **_each("disagg_by_src poes_disagg", "Zilzal lists the earthquakes that make the damage."),
    "ps_grid_spacing": "Zilzal does not move point sources to a coarser grid.",
    "steps_per_interval": "Zilzal integrates damage on levels of its own.",
}
"""These two hold the keys that do nothing to a scenario, but act on a classical job."""
_OFF = ("false", "no", "0", "0.0", "none", "{}", "[]", "*")


def refuse_unsupported_keys(job: Job, draft: Draft) -> None:
    stopping = STOPPING | (_CLASSICAL_STOPPING if job.is_classical else {})
    for key, value in job.unread().items():
        if key not in stopping:
            continue
        job.text(key)
        modelled = key in _CHANGE_MODELLED_SHAKING
        if value.lower() in _OFF or (modelled and job.shaking not in ("rupture", "sources")):
            continue
        remedy = "Remove it from the job to go without it."
        if not job.is_classical and (modelled or key == "amplification_file"):
            remedy += " Or export the job's fields from OpenQuake, and give them as `gmfs_csv`."
        message = f"`{job.spelling(key)}` {stopping[key]}, which Zilzal does not do"
        where = {"file": job.origin(key), "value": _shown(value)}
        draft.problems.error(Kind.UNSUPPORTED, verbatim(message), verbatim(remedy), **where)


def report_unread_keys(job: Job, draft: Draft) -> None:
    warned = SAME_MEANS | (_CLASSICAL_WARNING if job.is_classical else {})
    for key, value in job.unread().items():
        setting, file = f"{job.spelling(key)} = {_shown(value)}", job.origin(key)
        if key in warned:
            if value.lower() not in _OFF:
                draft.omit("", setting, warned[key], file)
        elif key in WITHOUT_EFFECT or key in CARRIED:
            continue
        elif key == "hazard_calculation_id":
            draft.block("", key, setting, "take the shaking from the job's own files", file)
        elif "vulnerability" in key:
            draft.omit("", setting, "Vulnerability functions are not read.", file)
        elif key.endswith("_file"):
            message = f"{setting}, a file that Zilzal cannot use in this job"
            draft.block("", key, message, "go without that file", file)
        else:
            like = nearest(key, [*CARRIED, *SAME_MEANS, *STOPPING, *WITHOUT_EFFECT], cutoff=0.8)
            remedy = "Zilzal does not know this key, so check whether it changes the results."
            draft.omit("", setting, f"{remedy} Is it `{like}`?" if like else remedy, file)


def _shown(value: str) -> str:
    return " ".join(value.split())[:200]
