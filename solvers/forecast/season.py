"""The yearly pattern, as an index by which each period stands above or below a product's level.

One product's year or two of sales cannot tell its season from its noise. So the index has two parts:

    index = 1 + exposure * shared + own

`shared` is the pattern of all products together, where noise averages out, and `exposure` is how strongly
a product follows it. `own` is the rest, kept only as far as it repeated from one year to the next.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from solvers.forecast.periods import Flags, Rhythm, known_mean, ratio, window_sums
from solvers.model.arrays import Floats, Ints

# A level is sales over the index, so an index of zero would make one stray sale an infinite level.
_LEAST_INDEX = 0.02


def season_index(history: Floats, leap: Flags, rhythm: Rhythm) -> Floats:
    """The index of each product in each period of `leap`, which covers the history and the periods ahead."""
    regular = history[:, ~leap[: history.shape[1]]]
    pattern = _pattern(regular, rhythm)
    slot = (np.cumsum(~leap) - 1) % rhythm.year
    index = pattern[:, slot]
    index[:, leap] = (pattern[:, slot[leap]] + pattern[:, (slot[leap] + 1) % rhythm.year]) / 2
    return index


def borrowed_index(history: Floats, leap: Flags, rhythm: Rhythm) -> Floats:
    """An index in which no product's own sales have a part: each half of the products gets that of the other."""
    index = np.ones((len(history), len(leap)))
    if len(history) > 1:
        for half in (0, 1):
            index[half::2] = season_index(history[1 - half :: 2], leap, rhythm).mean(axis=0)
    return index


def steepness(index: Floats) -> Floats:
    """The mean squared step to the neighboring periods, over the index: the error if a peak came a period off."""
    steps = np.diff(np.pad(index, ((0, 0), (1, 1)), mode="edge"), axis=1) ** 2
    return np.minimum((steps[:, 1:] + steps[:, :-1]) / (2 * index**2), 1.0)


def _pattern(history: Floats, rhythm: Rhythm) -> Floats:
    """Products by the periods of one year, counted from the history's first."""
    pattern = np.ones((len(history), rhythm.year))
    if history.shape[1] < rhythm.year:
        return pattern
    swing = ratio(history, _baseline(history, rhythm), np.nan) - 1
    mature = ~np.isnan(swing).all(axis=1)
    if not mature.any():
        return pattern
    swing = swing[mature]
    shared = _shared(swing, rhythm)
    along = np.resize(shared, history.shape[1])
    exposure, usual = _exposure(swing, along)
    # A young product that sells while the others rest must not be scaled up without limit.
    pattern[~mature] = np.maximum(1 + usual * shared, 0.3)
    pattern[mature] = 1 + exposure[:, None] * shared + _own(swing - exposure[:, None] * along, rhythm)
    return np.maximum(pattern, _LEAST_INDEX)


def _baseline(history: Floats, rhythm: Rhythm) -> Floats:
    """Each period's centered yearly average, extended to both ends by its growth; missing without a full year."""
    year = rhythm.year
    known = ~np.isnan(history)
    rows = np.arange(len(history))[:, None]
    columns = np.arange(history.shape[1])
    first = known.argmax(axis=1)[:, None]
    last = history.shape[1] - year - known[:, ::-1].argmax(axis=1)[:, None]
    averages = ratio(window_sums(np.nan_to_num(history), year), window_sums(known.astype(float), year), np.nan)
    mature = last >= first
    first = np.where(mature, first, 0)
    last = np.where(mature, last, 0)

    def growth(start: Ints, end: Ints) -> Floats:
        change = np.clip(ratio(averages[rows, end], averages[rows, start], 1.0), 0.5, 2.0)
        return np.log(np.nan_to_num(change, nan=1.0)) / np.maximum(end - start, rhythm.quarter)

    centered = columns - (year - 1) / 2
    window = np.clip(np.ceil(centered).astype(int), first, last)
    beyond = centered - window
    rate = np.where(
        beyond < 0, growth(first, np.minimum(first + year, last)), growth(np.maximum(last - year, first), last)
    )
    return np.where(mature, averages[rows, window] * np.exp(rate * np.clip(beyond, -year, year)), np.nan)


def _shared(swing: Floats, rhythm: Rhythm) -> Floats:
    """The swing of all products together in each period of a year, less what is noise."""
    known = ~np.isnan(swing)
    roughness = known_mean(np.diff(swing, axis=1) ** 2, otherwise=1.0)
    weight = known / (roughness + np.median(roughness) + 1e-6)[:, None]
    weight = ratio(weight, weight.sum(axis=0))
    together = np.where(known.any(axis=0), (weight * np.nan_to_num(swing)).sum(axis=0), np.nan)
    if len(together) < rhythm.year + rhythm.quarter:
        together = together - _drift(together, rhythm)
    # What chance among the products would leave in their average; for a product alone, its jitter.
    concentration = (weight**2).sum(axis=0)
    scatter = ((weight * np.nan_to_num(swing - (weight * np.nan_to_num(swing)).sum(axis=0))) ** 2).sum(axis=0)
    jitter = float(known_mean(np.diff(together) ** 2)) / 2
    chance = float(known_mean(ratio(scatter, 1 - concentration - 1e-9, np.nan), otherwise=jitter))
    shared = np.zeros(rhythm.year)
    for band, part in zip(_bands(together[None], rhythm), (1 / rhythm.swell, 1 - 1 / rhythm.swell), strict=True):
        change = band[0, rhythm.year :] - band[0, : -rhythm.year]
        pairs = np.count_nonzero(~np.isnan(change))
        unrepeated = known_mean(change**2) / 2 if pairs >= rhythm.quarter else np.nan
        noise = np.fmax(chance * part, unrepeated)
        # The margin keeps the noise of a short record from passing for a pattern.
        margin = 1 + np.sqrt(2 / (part * rhythm.year))
        repeats = np.nan_to_num(1 - ratio(margin * noise, known_mean(band**2), 1.0))
        shared += _trusted(band, np.clip(repeats, 0, 1), rhythm)[0]
    return shared - shared.mean()


def _drift(swing: Floats, rhythm: Rhythm) -> Floats:
    """Growth within a single year. A season ends where it began, so growth must show in the slope and at the ends."""
    when = np.flatnonzero(~np.isnan(swing))
    values = swing[when]
    if len(when) < 2 * rhythm.swell:
        return np.zeros_like(swing)
    early, late = np.triu_indices(len(when), 1)
    slope = np.median((values[late] - values[early]) / (when[late] - when[early]))
    ends = rhythm.swell // 2 + 1
    step = (values[-ends:].mean() - values[:ends].mean()) / (when[-ends:].mean() - when[:ends].mean())
    return np.median([slope, step, 0.0]) * (np.arange(len(swing)) - when.mean())


def _exposure(swing: Floats, shared: Floats) -> tuple[Floats, float]:
    """Each product's regression on the shared swing, drawn towards the usual as far as it is uncertain."""
    known = ~np.isnan(swing)
    strength = known @ shared**2
    if not strength.any():
        return np.ones(len(swing)), 1.0
    slope = ratio(np.nan_to_num(swing) @ shared, strength, 1.0)
    doubt = ratio(known_mean((swing - slope[:, None] * shared) ** 2), strength, 1e6) + 1e-9
    variety = max(float(np.average((slope - 1) ** 2 - doubt, weights=1 / (doubt + np.median(doubt)) ** 2)), 0.0)
    # A product far from the others is believed even where the others agree.
    varieties = np.maximum(variety, (slope - 1) ** 2 - 9 * doubt)
    exposure = 1 + (slope - 1) * varieties / (varieties + doubt)
    return exposure, float(np.clip(np.median(exposure), 0, 1))


def _own(swing: Floats, rhythm: Rhythm) -> Floats:
    """Each product's remaining swing, as far as its correlation with the year before bears it out."""
    own = np.zeros((len(swing), rhythm.year))
    if swing.shape[1] <= rhythm.year:
        return own
    for band, part in zip(_bands(swing, rhythm), (1 / rhythm.swell, 1 - 1 / rhythm.swell), strict=True):
        now = band[:, rhythm.year :]
        before = band[:, : -rhythm.year]
        pairs = (~np.isnan(now + before)).sum(axis=1) * part
        correlation = ratio(np.nansum(2 * now * before, axis=1), np.nansum(now**2 + before**2, axis=1))
        # Fisher's z is near normal, with a variance of one over the independent pairs.
        z = np.arctanh(np.clip(correlation, -0.999, 0.999))
        doubt = 1 / np.maximum(pairs - 1, 0.01)
        usual = np.sum(z / doubt) / (np.sum(1 / doubt) + 20)
        variety = max(float(np.average((z - usual) ** 2 - doubt, weights=doubt**-2)), 0.0)
        varieties = np.maximum(variety, (z - usual) ** 2 - 4 * doubt)
        repeats = np.tanh(usual + (z - usual) * varieties / (varieties + doubt))
        own += _trusted(band, np.where(pairs > 0, np.maximum(repeats, 0), 0), rhythm)
    return own


def _bands(swing: Floats, rhythm: Rhythm) -> tuple[Floats, Floats]:
    """The slow swell and the single-period peaks: a holiday repeats to the week, a summer only roughly."""
    known = ~np.isnan(swing)
    sums, counts = (uniform_filter1d(x, rhythm.swell, mode="constant") for x in (np.nan_to_num(swing), known * 1.0))
    slow = np.where(known, ratio(sums, counts), np.nan)
    return slow, swing - slow


def _trusted(band: Floats, repeats: Floats, rhythm: Rhythm) -> Floats:
    """The mean of n years in each period of the year, times its reliability n r / (1 + (n - 1) r)."""
    padded = np.pad(band, ((0, 0), (0, -band.shape[1] % rhythm.year)), constant_values=np.nan)
    years = padded.reshape(len(band), -1, rhythm.year)
    count = (~np.isnan(years)).sum(axis=1)
    return np.nansum(years, axis=1) * ratio(repeats[:, None], 1 + (count - 1) * repeats[:, None])
