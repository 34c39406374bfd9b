"""The soil model against the values printed in PHMSA report 330 (2009)."""

from forecast.project.soil_models import load_model
from forecast.soil.power_law import pit_depth_mm, pit_rate_mm_per_yr, pitting_rate_equivalent_mm_per_yr
from reports.scripts.common import Comparison

MPY = 0.0254
# Table 4. The report's k needs a redox potential of 0, which it does not state.
SITE_A2 = {
    "native": {"redox_mv": 0, "ph": 6.5, "resistivity_ohm_m": 13, "chloride_ppm": 6.7,
               "bicarbonate_ppm": 114.0, "sulfate_ppm": 13.56, "water_pct": 25.10},
    "interface": {"redox_mv": 0, "ph": 6.61, "resistivity_ohm_m": 17, "chloride_ppm": 5.7,
                  "bicarbonate_ppm": 122.8, "sulfate_ppm": 14.60, "water_pct": 30.43},
}  # fmt: skip
# The report omits these too. They are the field data's means for each class.
CLASS_MEANS = {
    "clay": {"potential_v": -0.864, "bulk_density_g_cm3": 1.228},
    "clay loam": {"potential_v": -0.819, "bulk_density_g_cm3": 1.323},
    "sandy clay loam": {"potential_v": -0.957, "bulk_density_g_cm3": 1.397},
}
# k, then α for coal tar (Table 8) and for a broken coating (Table 9).
PRINTED_A2 = {
    ("clay", "native"): (0.02, 0.76, 0.86),
    ("clay", "interface"): (0.00, 0.78, 0.88),
    ("clay loam", "native"): (0.18, 0.60, 0.72),
    ("clay loam", "interface"): (0.16, 0.69, 0.81),
    ("sandy clay loam", "native"): (0.10, 0.59, 0.68),
    ("sandy clay loam", "interface"): (0.09, 0.59, 0.68),
}
# Table 3's k and α with a third digit (second-hand), then the depth and rate printed in Table 8.
CALEYO = {
    "clay": (0.178, 0.829, 5.74, 2.84),
    "clay loam": (0.163, 0.793, 4.52, 2.14),
    "sandy clay loam": (0.144, 0.734, 3.13, 1.36),
}
TABLE_7 = {"A2": (0.144, 69, 2.09), "C": (0.207, 69, 3.00), "D": (0.104, 70, 1.49)}
MISPRINT = "The report computed this with a2 ten times too small."


def site_a2() -> list[Comparison]:
    model, found = load_model(), []
    for (name, sample), (printed_k, *printed_alphas) in PRINTED_A2.items():
        for table, coating, printed in zip((8, 9), ("coal tar", "broken"), printed_alphas, strict=True):
            values = SITE_A2[sample] | CLASS_MEANS[name] | {"coating": model.coating_scores[coating]}
            k, alpha = map(float, model.sets[name].k_alpha(values))
            source, case = f"PHMSA 330, Table {table}", f"Site A2, {sample} soil as {name}"
            if table == 8:
                found.append(Comparison(source, f"k, {case}", printed_k, k))
            remark = MISPRINT if name == "sandy clay loam" else ""
            found.append(Comparison(source, f"α, {case}", printed, alpha, remark))
    return found


def class_averages() -> list[Comparison]:
    model, found, source = load_model(), [], "PHMSA 330, Tables 3 and 8"
    for name, (k, alpha, depth_mm, rate_mpy) in CALEYO.items():
        law = (k, alpha, model.sets[name].t0_yr, 69)
        found += [
            Comparison(source, f"Depth at 69 years, {name} (mm)", depth_mm, float(pit_depth_mm(*law))),
            Comparison(
                source, f"Rate at 69 years, {name} (mpy)", rate_mpy, float(pit_rate_mm_per_yr(*law)) / MPY
            ),
        ]
    return found


def pitting_rates() -> list[Comparison]:
    return [
        Comparison(
            "PHMSA 330, Table 7",
            f"Pitting rate equivalent, Site {site} (mpy)",
            printed,
            float(pitting_rate_equivalent_mm_per_yr(depth_in * 25.4, age_yr)) / MPY,
        )
        for site, (depth_in, age_yr, printed) in TABLE_7.items()
    ]


def comparisons() -> list[Comparison]:
    return [*site_a2(), *class_averages(), *pitting_rates()]
