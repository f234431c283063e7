"""Waves bending into the lee of an island or headland."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy import fft

from station.satellite import filters
from station.satellite.masks import Cover
from station.satellite.wave_field import WaveField
from station.shoreline.detector.fields import runs

# The standard deviation assumed for the directions of the incoming swell.
_SPREAD_DEG = 8.0


@dataclass(frozen=True)
class Lee:
    """The `point` (column, row) where waves bend, its `shadow`, and a coarse mask of its land."""

    point: np.ndarray
    shadow: np.ndarray
    obstacle: np.ndarray


def find_lees(cover: Cover, field: WaveField, chosen: np.ndarray | None = None) -> list[Lee]:
    """The tips of islands and headlands that have sea behind them, or just the `chosen` one.

    As in the thesis, each is moved two wavelengths out to sea.
    """
    land, sea, heading, wavelength = cover.land, cover.sea, field.mean_heading, field.wavelength
    step = max(int(wavelength / 4), 1)
    energy = abs(field.signal[::step, ::step]) ** 2
    labels, sizes = filters.areas(np.ascontiguousarray(land[::step, ::step]))
    rows, columns = np.indices(labels.shape)
    frame: np.ndarray = np.asarray(columns + 1j * rows) * step / heading
    lanes = ((frame.imag - frame.imag.min()) / (2 * step)).astype(int)
    lees = []
    for label in np.flatnonzero(sizes * step**2 > wavelength**2):
        own, front = labels == label, np.full(lanes.max() + 1, np.inf)
        np.minimum.at(front, lanes[own], frame.real[own])
        patches, extents = filters.areas(sea[::step, ::step] & (frame.real > front[lanes]))
        shadow = (extents * step**2 > 4 * wavelength**2)[patches]
        # A cloud looks like an island, but calms nothing behind it.
        close = shadow & filters.grown(own, 3 * wavelength / step)
        if not close.any() or energy[close].mean() > 0.6 * energy[sea[::step, ::step]].mean():
            continue
        # A tip is where the land that casts the shadow ends, beside water that the waves reach.
        casting = own & np.isin(lanes, lanes[shadow]) & (frame.real < frame.real[shadow].max())
        tips = [
            frame[casting][pick(frame.imag[casting] - sign * 0.05 * frame.real[casting])]
            for pick, sign in ((np.argmax, 1), (np.argmin, -1))
        ]
        tips = [
            tip
            for tip, out in zip(tips, (1j, -1j), strict=True)
            if _on(sea, (tip + out * wavelength) * heading)
        ]
        points = [(tip - 2 * wavelength) * heading for tip in tips]
        if chosen is not None:
            points = [complex(*chosen)] * bool(
                abs(frame[own] * heading - complex(*chosen)).min() < 8 * wavelength
            )
        nearest = (
            np.argmin([abs(frame * heading - point) for point in points], axis=0)
            if points
            else None
        )
        for index, point in enumerate(points):
            served = cv2.resize(
                (shadow & (nearest == index)).view(np.uint8),
                land.shape[::-1],
                interpolation=cv2.INTER_NEAREST,
            )
            lees.append(Lee(np.array([point.real, point.imag]), served > 0, own))
    return lees


def arcs(lee: Lee, field: WaveField) -> list[np.ndarray]:
    """Crests in a lee, redrawn about its point one local wavelength apart."""
    cells = np.argwhere(lee.shadow)[:: max(field.step, 1), ::-1]
    if not len(cells):
        return []
    reach, parts = np.linalg.norm(cells - lee.point, axis=1), []
    radius = float(reach.min()) + 1
    while radius < reach.max():
        turn = np.arange(0, 2 * np.pi, field.wavelength / 5 / radius)
        ring = lee.point + radius * np.column_stack([np.cos(turn), np.sin(turn)])
        inside = np.array([_on(lee.shadow, complex(*point)) for point in ring])
        parts += [ring[run] for run in runs(inside) if len(run) > 2]
        k = field.at(field.k, ring[inside])
        radius += 2 * np.pi / np.nanmedian(k) if np.isfinite(k).any() else field.wavelength
    return parts


def _on(mask: np.ndarray, point: complex) -> bool:
    row, column = round(point.imag), round(point.real)
    return 0 <= row < mask.shape[0] and 0 <= column < mask.shape[1] and bool(mask[row, column])


def bent(field: WaveField, lees: list[Lee], about_points: bool) -> WaveField:
    """The field with modelled headings in the lees, where the waves are too faint to measure.

    They follow the diffraction of the measured swell by the land's outline, or if `about_points`
    run straight out from each lee's point.
    """
    if not lees:
        return field
    size, known = field.k.shape[::-1], np.isfinite(field.heading)

    def on_lattice(mask: np.ndarray) -> np.ndarray:
        return cv2.resize(mask.astype(np.float32), size, interpolation=cv2.INTER_AREA)

    if about_points:
        rows, columns = (np.indices(field.k.shape) + 0.5) * field.step
        heading = field.heading.copy()
        for lee in lees:
            away, own = (
                columns + 1j * rows - complex(*lee.point),
                known & (on_lattice(lee.shadow) > 0.5),
            )
            heading[own] = (away / np.maximum(abs(away), 1e-9))[own]
        return replace(field, heading=heading)
    land = on_lattice(np.any([lee.obstacle for lee in lees], axis=0))
    near = filters.grown(land > 0.5, 6 * field.wavelength / field.step) & known
    incident = field.heading[near].mean()
    flux = _diffracted(land, incident / abs(incident), float(np.median(field.k[near])) * field.step)
    turn, light = flux / np.maximum(abs(flux), 1e-12), np.minimum(abs(flux), 1)
    weight, sigma = known * light**4, 2.5 * field.wavelength / field.step
    plain = np.nan_to_num(field.heading)
    ambient = filters.wide_blur(plain.real, weight, sigma) + 1j * filters.wide_blur(
        plain.imag, weight, sigma
    )
    sheltered = cv2.GaussianBlur(
        (1 - light).astype("f4"), (0, 0), 0.5 * field.wavelength / field.step
    )
    heading = field.heading + (5 * sheltered).clip(0, 1) * (ambient * turn - field.heading)
    return replace(field, heading=np.exp(1j * np.angle(heading)))


def _diffracted(land: np.ndarray, heading: complex, k: float) -> np.ndarray:
    """The energy flux behind the land by Kirchhoff's method, as a multiple of that before it."""
    side = fft.next_fast_len(int(1.3 * np.hypot(*land.shape)))
    shift = side / 2 * (1 + 1j) - complex(*land.shape[::-1]) / 2 / heading
    matrix = np.array(
        [[heading.real, heading.imag, shift.real], [-heading.imag, heading.real, shift.imag]]
    )
    water = 1 - cv2.warpAffine(land, matrix, (side, side))
    across = 2 * np.pi * fft.fftfreq(side)
    ahead = np.sqrt((k**2 - across**2).astype(complex))
    modes = np.flatnonzero(abs(across) < 2.5 * k * np.radians(_SPREAD_DEG))
    modes = modes[np.argsort(across[modes])][:: len(modes) // 24 + 1]
    shares = np.exp(-0.5 * (across[modes] / (k * np.radians(_SPREAD_DEG))) ** 2)
    spectra, flux = np.eye(side, dtype=complex)[modes] * side, np.zeros((side, side), complex)
    for column in range(side):
        waves = fft.ifft(spectra * np.exp(1j * ahead)) * water[:, column]
        spectra = fft.fft(waves)
        forward, aside = (
            (waves.conj() * fft.ifft(spectra * part)).real for part in (ahead.real, across)
        )
        flux[:, column] = shares @ (forward + 1j * aside)
    flux /= flux[:, 0].mean()
    back = cv2.warpAffine(
        np.dstack([flux.real, flux.imag]),
        matrix,
        land.shape[::-1],
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
    )
    return back[..., 0] + 1j * back[..., 1]
