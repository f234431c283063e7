"""From a sequence of pictures of the sea to its waves, current and depth."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from station.waves import linear, maps, node_fit
from station.waves.breakers import bore_heights, may_be_all_surf
from station.waves.cube import Cube
from station.waves.currents import Settled, settle
from station.waves.inverse_fft import inverse_fft_samples
from station.waves.morlet import morlet_samples
from station.waves.node_fit import NodeFit, believed
from station.waves.nodes import Nodes
from station.waves.peak import Peak, adrift, find_peak
from station.waves.samples import SamplePlan
from station.waves.spectrum import Site, Spectrum, combined, look_gain, site_spectrum
from storage.rasters import Raster

Method = Literal["morlet", "inverse_fft"]
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

LEAST_FRAMES, LEAST_DURATION_S = 24, 30.0
BANDS = (
    *("depth_m", "depth_error_m", "current_east_ms", "current_north_ms"),
    *("current_east_error_ms", "current_north_error_ms"),
    *(
        "peak_wavelength_m",
        "peak_wavelength_error_m",
        "peak_direction_deg",
        "peak_direction_error_deg",
    ),
)

# A longer record is cut into stretches, whose waves are fitted together.
_STRETCH_S = 240
_FINEST_CELL_M = 2.0
_MOST_NODES = 6000
_MOST_SITES = 24
# Under this `Spectrum.clarity` the fit is taken for noise.
_LEAST_CLARITY = 0.5
_NO_WAVES = "no_waves: nothing in the pictures moves as waves do"
_PEAK_ONLY = "peak_only: waves are clear, but their frequencies agree on no depth or current"
_ALL_SURF = (
    "doubtful: no unbroken water is in view, so the waves may all be bores, which read up to half "
    "too deep; the errors allow for that. Take in more of the sea beyond the surf"
)
# Errors triple from cells of 7.5 m to 15 m, and at 30 m nothing is left.
_COARSE_CELL_M, _CELLS_A_WAVE = 12, 3
# A prior on the current so tight that the water is fitted as still.
_NO_FLOW_MS = 1e-3
# If under this share of the short waves are harmonics, the pattern disperses, and so is waves.
_DISPERSIVE_SHARE = 0.08


@dataclass(frozen=True)
class Settings:
    """How `invert` works.

    Args:
        method: `morlet` or `inverse_fft`, the estimator of local waves.
        exponent: The image spectrum is divided by the wavenumber to this power, to give the waves'.
        flow_prior_ms: The size of current to expect where the waves cannot tell it, in m/s.
    """

    method: Method = "morlet"
    exponent: float = 1.2
    flow_prior_ms: float = 0.5


@dataclass(frozen=True)
class Sea:
    """What a sequence shows of the sea. `maps` has `BANDS`, NaN where unresolved.

    With no `spectrum`, `reason` says why, and `peak` holds the strongest wave if one is clear. With
    a `spectrum`, a `reason` says why the depths are doubtful. `support` weighs the waves at each
    node.
    """

    maps: Raster
    spectrum: Spectrum | None = None
    reason: str = ""
    notes: list[str] = field(default_factory=list)
    peak: Peak | None = None
    support: np.ndarray | None = None


@dataclass(frozen=True)
class _Survey:
    plan: SamplePlan
    nodes: Nodes
    samples: np.ndarray
    settled: Settled

    @property
    def fit(self) -> NodeFit:
        return self.settled.fit

    @property
    def good(self) -> np.ndarray:
        return believed(self.samples, self.fit)

    @property
    def peak_omega(self) -> float:
        """The mean frequency of the pictured waves, by their energy."""
        energy = self.samples["energy"] * self.fit.agreement * self.good[:, None]
        return float(np.average(self.samples["omega"], weights=energy + 1e-30))


def unresolved(cube: Cube, reason: str) -> Sea:
    step = max(min(cube.sea.shape) // 16, 1)
    blank = np.full(cube.sea[step // 2 :: step, step // 2 :: step].shape, np.nan)
    matrix = cube.cell_matrix @ [[step, 0, step // 2], [0, step, step // 2], [0, 0, 1]]
    return Sea(Raster(dict.fromkeys(BANDS, blank), matrix), None, reason)


def invert(cube: Cube, settings: Settings, mapper: Mapper = map) -> Sea:
    """Measure the waves, current and depth of a sequence, by the dispersion relation.

    Args:
        cube: The sequence.
        settings: The method.
        mapper: Like `map`; it may spread the work over threads.

    Returns:
        `maps` in metres and m/s, NaN where unresolved, and the directional `spectrum`. A sequence
        that is too short or shows no waves raises nothing: its `reason` says so.
    """
    if len(cube.times_s) < LEAST_FRAMES or cube.duration_s < LEAST_DURATION_S:
        return unresolved(
            cube,
            f"too_short: waves, currents and depth need {LEAST_FRAMES} frames over "
            f"{LEAST_DURATION_S:g} s, and there are {len(cube.times_s)} frames",
        )
    cube = cube.coarser(min(int(_FINEST_CELL_M / cube.cell_m), min(cube.sea.shape) // 48))
    stretches = _stretches(cube)
    if len(stretches[0].frequencies) < 6:
        return unresolved(cube, _too_coarse(cube))
    rough = _survey(
        stretches[:1], _rough_plan(stretches[0]), replace(settings, method="morlet"), mapper
    )
    if rough is None or _adrift(stretches[0], rough):
        return _without_dispersion_fit(stretches[0])
    survey = _survey(stretches, _plan(stretches[0], rough), settings, mapper)
    spectrum = _spectrum(stretches[0], rough, survey, settings, mapper) if survey else None
    if survey is None or spectrum is None or spectrum.clarity < _LEAST_CLARITY:
        return _without_dispersion_fit(stretches[0])
    shape = survey.plan.nodes(cube).shape
    values = _node_values(stretches[0], survey, 2 * np.pi / spectrum.peak_period_s)
    bands = {name: survey.nodes.on_lattice(values[name], shape) for name in BANDS}
    if np.isnan(bands["peak_wavelength_m"]).all():
        return _without_dispersion_fit(stretches[0])
    # Cells this coarse miss the sea's peak, and what was fitted is only its longest waves.
    if cube.cell_m > max(_COARSE_CELL_M, np.nanmedian(bands["peak_wavelength_m"]) / _CELLS_A_WAVE):
        return unresolved(cube, _too_coarse(cube))
    support = survey.nodes.on_lattice(
        (survey.samples["weight"] * survey.fit.agreement).sum(1), shape
    )
    surf = np.isfinite(bands["depth_m"]).any() and may_be_all_surf(
        survey.nodes, survey.fit, survey.good
    )
    reason = _ALL_SURF if surf else ""
    return Sea(
        Raster(bands, survey.nodes.matrix), spectrum, reason, _notes(cube, bands), None, support
    )


def _without_dispersion_fit(cube: Cube) -> Sea:
    coarse = cube.cell_m > _COARSE_CELL_M
    peak = find_peak(cube)
    if peak and not (coarse and peak.wavelength_m < _CELLS_A_WAVE * cube.cell_m):
        notes = [_coarse_note(cube)] * coarse
        return replace(unresolved(cube, _PEAK_ONLY), peak=peak, notes=notes)
    return unresolved(cube, _too_coarse(cube) if coarse else _NO_WAVES)


def _adrift(cube: Cube, rough: _Survey) -> bool:
    """Whether what was fitted is a drifting pattern, such as rain, and not waves.

    Such a pattern has one speed, as sharp crests have, but no spectral peak and no dispersion.
    """
    if np.median(rough.fit.bound_share[rough.good]) < _DISPERSIVE_SHARE:
        return False
    energy = (rough.samples["energy"] * rough.fit.agreement * rough.good[:, None])[..., None]
    k = (rough.samples["k"] * energy).sum(axis=(0, 1), dtype=float) / (energy.sum() + 1e-30)
    return bool(k.any()) and adrift(cube, rough.peak_omega, k)


def _too_coarse(cube: Cube) -> str:
    if cube.cell_m > _COARSE_CELL_M:
        return f"too_coarse: {_coarse_note(cube)}"
    return f"too_coarse: frames {cube.interval_s:.1f} s apart miss the waves; use 3 s or less"


def _coarse_note(cube: Cube) -> str:
    return (
        f"cells of {cube.cell_m:.0f} m are too coarse for waves under "
        f"{_CELLS_A_WAVE * cube.cell_m:.0f} m long; errors triple from 7.5 m cells to 15 m"
    )


def _node_values(cube: Cube, survey: _Survey, peak_omega: float) -> dict[str, np.ndarray]:
    samples, nodes, settled = survey.samples, survey.nodes, survey.settled
    centre = node_fit.centre_offsets(samples, survey.fit)
    aside = np.linalg.norm(centre, axis=1) / (np.median(survey.plan.sigma) * cube.cell_m)
    # A node on land sees waves too, but only at the rim of its window.
    ashore = aside > 0.95
    bores = bore_heights(cube, nodes, survey.fit, survey.good & ~ashore)
    gain = look_gain(samples["k"], nodes.centres[:, None], cube.antenna)
    values = maps.depths(samples, settled, nodes, bores, aside)
    values |= maps.local_waves(samples, survey.fit, nodes, peak_omega, gain)
    for axis, way in enumerate(("east", "north")):
        values[f"current_{way}_ms"] = settled.flow_ms[:, axis]
        values[f"current_{way}_error_ms"] = settled.flow_error_ms[:, axis]
    return {name: np.where(ashore, np.nan, band) for name, band in values.items()}


def _stretches(cube: Cube) -> list[Cube]:
    count = max(round(cube.duration_s / _STRETCH_S), 1)
    edges = np.searchsorted(
        cube.times_s, np.linspace(cube.times_s[0], cube.times_s[-1], count + 1)[1:-1]
    )
    spans = map(slice, [0, *edges], [*edges, None])
    parts = [replace(cube, frames=cube.frames[span], times_s=cube.times_s[span]) for span in spans]
    return [part for part in parts if len(part.times_s) >= LEAST_FRAMES] or [cube]


def _rough_plan(cube: Cube) -> SamplePlan:
    """A first survey with a few wide windows, before the wavelength is known."""
    omega, side = cube.frequencies, np.sqrt(cube.sea.sum())
    sigma = np.full(len(omega), np.clip(side / 6, 4, 14))
    return SamplePlan.within(max(int(side / 6), 4), omega, sigma, (0.5, node_fit.DEEPEST_M), 1.5)


def _plan(cube: Cube, rough: _Survey) -> SamplePlan:
    """Windows about a wavelength wide, and wider in deeper water, where the bed shows less."""
    good = rough.good
    samples, depths = rough.samples[good], rough.fit.depth_m[good]
    energy = samples["energy"] * rough.fit.agreement[good]
    peak = rough.peak_omega
    depth_m, omega = float(np.median(depths)), cube.frequencies
    k = float(linear.wavenumber(peak, depth_m))
    wavelengths = np.clip(k * depth_m, 0.6, 1.8)
    sigma = float(np.clip(wavelengths * 2 * np.pi / k / cube.cell_m, 4, 18))
    omega = omega[(omega > 0.5 * peak) & (omega < 2.6 * peak)]
    sigmas = sigma * (k / linear.wavenumber(omega, depth_m)).clip(0.7, 1.3)
    step = max(round(0.9 * sigma), int(np.sqrt(cube.sea.sum() / _MOST_NODES)) + 1)
    flow_ms = np.linalg.norm(rough.fit.values[good, 1:], axis=1).max() + 0.5
    plan = SamplePlan.within(
        step, omega, sigmas, (depths.min() / 4, min(2 * depths.max(), 80)), flow_ms
    )
    if 2 * np.pi / cube.interval_s - omega[-1] < 2 * peak:
        return replace(plan, heading=(samples["k"] * energy[..., None]).sum(axis=(0, 1)))
    return plan


def _survey(
    stretches: list[Cube], plan: SamplePlan, settings: Settings, mapper: Mapper
) -> _Survey | None:
    sampler = morlet_samples if settings.method == "morlet" else inverse_fft_samples

    def work(block: tuple[np.ndarray, Any, np.ndarray]) -> tuple[np.ndarray, ...]:
        places, window, cells = block
        found = np.hstack([sampler(stretch, plan, window, cells) for stretch in stretches])
        samples = node_fit.strongest(found, 160 * min(len(stretches), 3))
        return places, samples, node_fit.first_guess(samples, settings.flow_prior_ms)

    blocks = list(mapper(work, plan.blocks(stretches[0])))
    if not blocks:
        return None
    places, samples, guess = map(np.concatenate, zip(*blocks, strict=True))
    nodes = Nodes(places, plan.node_matrix(stretches[0]))

    def fitted(start: np.ndarray, flow_prior_ms: float) -> NodeFit:
        fit = node_fit.refine(samples, start, flow_prior_ms)
        log_depth = np.where(believed(samples, fit), fit.values[:, 0], np.nan)
        slopes = nodes.slopes(log_depth, node_fit.centre_offsets(samples, fit))
        return node_fit.refine(samples, fit.values, flow_prior_ms, slopes)

    flowing, still = fitted(guess[:, 0], settings.flow_prior_ms), fitted(guess[:, 1], _NO_FLOW_MS)
    survey = _Survey(plan, nodes, samples, settle(samples, flowing, still, nodes))
    return survey if survey.good.any() else None


def _spectrum(
    cube: Cube, rough: _Survey, survey: _Survey, settings: Settings, mapper: Mapper
) -> Spectrum:
    good = np.flatnonzero(survey.good)
    good = good[np.linspace(0, len(good) - 1, min(len(good), _MOST_SITES)).astype(int)]
    cells = survey.nodes.places[good] * survey.plan.step + survey.plan.step // 2
    sites = [
        Site((row, column), survey.fit.depth_m[node], survey.fit.values[node, 1:])
        for node, (row, column) in zip(good, cells.tolist(), strict=True)
    ]
    free = _free_share(rough, cube.frequencies)[:, None]
    parts = mapper(lambda site: site_spectrum(cube, site, 64, settings.exponent), sites)
    return combined(cube, [(energy * free, sums) for energy, sums in parts])


def _free_share(rough: _Survey, omega: np.ndarray) -> np.ndarray:
    """The share of each frequency's energy that belongs to free waves.

    Far below the peak, wave groups and foam pass for swell. The spectrum's cells are too wide to
    tell them apart there, but the peaks that the rough survey located are sharp enough.
    """
    samples, agreement = rough.samples[rough.good], rough.fit.agreement[rough.good]
    energy, own = (samples["energy"] * samples["weight"]).ravel(), samples["omega"].ravel()
    near = np.exp(-0.5 * ((own - omega[:, None]) / 0.04) ** 2)
    share = near @ (energy * agreement.ravel()) / (near @ energy + 1e-9 * energy.sum() + 1e-30)
    return np.where(omega < 0.7 * rough.peak_omega, np.minimum(share / 0.7, 1) ** 2, 1)


def _notes(cube: Cube, bands: dict[str, np.ndarray]) -> list[str]:
    notes = []
    if cube.cell_m > _COARSE_CELL_M:
        notes.append(_coarse_note(cube))
    if np.isnan(bands["depth_m"]).all():
        notes.append("no depth: the waves are too short to feel the bed, or too few")
    if np.isnan(bands["current_east_ms"]).all():
        notes.append(
            "no current: the waves are of too narrow a band, too sharp, or in water too shallow; "
            "depths take the water as still"
        )
    return notes
