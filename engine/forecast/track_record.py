"""What the same model's forecasts from the history's own earlier dates say about its leads and their errors."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from engine.forecast.constants import Constants
from engine.forecast.leads import TAIL, forecast_leads, opening, shared_out, signs_of_error, yearly_error
from engine.forecast.past import Past

_SHORTEST, _LONGEST = 3, 10  # horizons, in years
_HALF_BELIEVED_YEARS, _HALF_BELIEVED_AREAS = 15.0, 15.0


class Corrections(NamedTuple):
    """Factors. They are the further from 1, the more years and areas stand behind them."""

    leads: float = 1.0  # below 1 where growth comes in bursts, as in wards that are built up and then full
    errors: float = 1.0


def corrections(past: Past, constants: Constants) -> Corrections:
    years, areas = past.years, past.sizes.shape[1]
    launches = [date for date in range(1, len(years)) if years[-1] - years[date] >= _SHORTEST]
    trials = []
    for date in launches if areas > 1 else ():
        later = max(int(np.searchsorted(years, years[date] + _LONGEST, side="right")) - 1, date + 1)
        earlier, horizon = past.until(date), int(years[later] - years[date])
        said = shared_out(forecast_leads(earlier, horizon, constants.lead), earlier.sizes[-1]).sum(axis=0)
        came = np.diff(years[date : later + 1]) @ past.leads[date:later]
        scale = yearly_error(signs_of_error(earlier), constants.error) * opening(np.array(horizon), constants.error)
        trials.append((np.stack([said, came]) / scale)[:, past.known[date:later].all(axis=0)])
    if not any(trial.size for trial in trials):
        return Corrections()
    said, came = np.hstack(trials)
    span = years[-1] - years[launches[0]]
    belief = span / (span + _HALF_BELIEVED_YEARS) * areas / (areas + _HALF_BELIEVED_AREAS)
    weights = said / (1.0 + (came - said) ** 2 / TAIL)  # one boom must not decide
    slope = np.clip((weights @ came + 1.0) / (weights @ said + 1.0), 0.0, 1.2)
    leads = 1.0 + belief * (slope - 1.0)
    width = np.clip(np.quantile(np.abs(came - leads * said), 0.8) / stdtrit(TAIL, 0.9), 0.3, 4.0)
    return Corrections(float(leads), float(width**belief))
