"""The Python names that docs/reference/python.md makes public, by the module that programs import."""

# Every module of these stays importable.
PACKAGES = ("inputs", "planning", "pipeline")

PUBLIC = {
    "forecast": """run load_project write_results InputError AnalysisError ForecastError
        Result.defects Result.digs Result.trade_off Result.tables Result.summary""",
    "forecast.strength.part_a": """allowable_pressure_mpa acceptable_depth_frac acceptable_length_mm
        Factors.of""",
    "forecast.strength.part_b": "failure_pressure_mpa safe_pressure_mpa",
    "forecast.strength.capacity": "best_estimate_mpa",
    "forecast.strength.factors": "SafetyClass.LOW SafetyClass.NORMAL SafetyClass.HIGH",
    "forecast.strength.b31g": "burst_pressure_mpa safe_pressure_mpa estimated_repair_factor",
    "forecast.strength.projection": "Layout",
    "forecast.strength.interaction": "interacting_pressure_mpa",
    "forecast.strength.complex_shape": "progressive_depth effective_area",
    "forecast.strength.longitudinal": """compressed_pressure_mpa circumferential_pressure_mpa
        ligament_pressure_mpa""",
    "forecast.strength.loads": "derating_mpa static_head_mpa axial_stress_mpa bending_stress_mpa",
    "forecast.strength.sizing": "Sizing Sizing.depth_std detailed_depth_std",
    "forecast.soil.power_law": "pit_depth_mm pit_rate_mm_per_yr pitting_rate_equivalent_mm_per_yr",
    "forecast.soil.texture": "soil_class usda_texture",
    "forecast.soil.polarisation": "stern_geary_constant_v faraday_rate_mm_per_yr polarisation_rate_mm_per_yr",
    "forecast.soil.protection": "RateFactor rate_factor_through_alpha rate_factor_tenfold",
    "forecast.extremes.fit": "fit_gev",
    "forecast.reliability.bulk": "annual failure_curves",
    "forecast.reliability.cases": "Cases.of",
    "forecast.reliability.limit_state": "LimitState",
    "forecast.reliability.monte_carlo": "sample_failure",
    "forecast.reliability.variables": "Variables",
    "forecast.inputs.project": "load_project parse_project Project.name",
    "forecast.inputs.rules": "read_rules",
    "forecast.inputs.tables": "read_table",
    "forecast.inputs.listing.read": "read_listing",
    "forecast.inputs.inspection": "read_inspections",
    "forecast.inputs.defects": "place_defects",
    "forecast.inputs.soil.models": "load_model",
    "forecast.inputs.simulation": "simulate_line",
    "forecast.planning.acceptance": "check_acceptance tolerated_mpa acceptance_line",
    "forecast.planning.repairs": "mark_repaired",
    "forecast.planning.schedule": "plan_schedule",
    "forecast.pipeline.chain": "run",
    "forecast.pipeline.evidence": "gather_evidence",
    "forecast.pipeline.assessment": "assess",
    "forecast.pipeline.scenarios": "what_if",
    "forecast.pipeline.backtest": "backtest backtest_inspections",
    "forecast.pipeline.site": "forecast_sites",
    "forecast.pipeline.fit": "fit_model",
    "forecast.pipeline.extremes": "analyse_extremes",
}
