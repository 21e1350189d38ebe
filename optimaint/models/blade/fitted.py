"""How a fit becomes the settings of a blade study."""

from typing import Any

from optimaint.fits.cracks.jackknife import known_part
from optimaint.fits.result import Editable, Fit, Joint, Proposal, rounded
from optimaint.tables.words import option


def from_crack(fit: Fit) -> Proposal | None:
    if "paris" not in fit.data:
        why = fit.found["unfitted"].get("paris")
        return Proposal(obstacle=why) if why else None
    law, sizes = fit.data["paris"], fit.found["paris"]["sizes"]
    assumes = {"step": 1.0}
    if "coefficient" not in law:
        why = f"it counts time in steps. Give the file's time in one step with {option('step')}."
        return Proposal(obstacle=why, assumes=assumes)
    if not 0 <= law["exponent"] <= 12:
        why = f"its exponent is from 0 to 12. Hold it in that range with {option('exponent')}."
        return Proposal(obstacle=why, assumes=assumes)
    remarks = [
        f"C is for cracks that grew under S·exp(γ) = {fit.found['paris']['stress']:g}. A blade "
        "study scales growth by its own load and covariate levels, and adds its shocks."
    ]
    if not all(sizes.values()):
        remarks.append("The study's crack sizes and limits must be in the file's unit.")
    growth = {key: rounded(law[key]) for key in ("coefficient", "exponent", "log_variance")}
    growth |= {key: size for key, size in sizes.items() if size}
    spread = fit.found["paris"]["spread"]
    keys, covariance = known_part(spread, {0: "exponent", 3: "coefficient", 4: "log_variance"})
    scales = ["linear" if key == "exponent" else "log" for key in keys]
    joints = [Joint([f"growth.{key}" for key in keys], scales, covariance, spread.freedom)]
    return Proposal({"growth": growth}, "", assumes, remarks, joints if keys else ())


def adapt(study: Editable, settings: dict[str, Any], fit: Fit, component: str | None) -> list[str]:
    if growth := settings.get("growth"):  # a step adds C·τ, and the fit is for τ = 1
        growth["coefficient"] = rounded(growth["coefficient"] / study.setting("step"))
    return []
