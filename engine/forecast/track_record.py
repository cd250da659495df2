"""The width of the areas' errors, corrected by how the same model did on the history's own earlier dates."""

import numpy as np
from scipy.special import stdtrit

from engine.forecast.constants import Constants
from engine.forecast.leads import TAIL, forecast_leads, opening, shared_out, signs_of_error, yearly_error
from engine.forecast.past import Past

_SHORTEST, _LONGEST = 3, 10  # horizons, in years
_HALF_BELIEVED_YEARS, _HALF_BELIEVED_AREAS = 15.0, 15.0


def widening(past: Past, constants: Constants) -> float:
    """The factor on the errors. It is believed the more, the more years and areas stand behind it."""
    years, areas = past.years, past.sizes.shape[1]
    launches = [date for date in range(1, len(years)) if years[-1] - years[date] >= _SHORTEST]
    if not launches or areas == 1:
        return 1.0
    scores = []
    for date in launches:
        later = max(int(np.searchsorted(years, years[date] + _LONGEST, side="right")) - 1, date + 1)
        earlier, horizon = past.until(date), int(years[later] - years[date])
        leads = shared_out(forecast_leads(earlier, horizon, constants.lead), earlier.sizes[-1]).sum(axis=0)
        outcome = np.diff(years[date : later + 1]) @ past.leads[date:later]
        scale = yearly_error(signs_of_error(earlier), constants.error) * opening(
            np.array(horizon), constants.error.power
        )
        scores.append((np.abs(outcome - leads) / scale)[past.known[date:later].all(axis=0)])
    if not (pooled := np.concatenate(scores)).size:
        return 1.0
    seen = np.clip(np.quantile(pooled, 0.8) / stdtrit(TAIL, 0.9), 0.3, 4.0)
    span = years[-1] - years[launches[0]]
    return float(seen ** (span / (span + _HALF_BELIEVED_YEARS) * areas / (areas + _HALF_BELIEVED_AREAS)))
