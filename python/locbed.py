"""What a method in Python is given. A method may import these names for its type annotations, and need not.

A value that a radio or a method does not give is None. The names are those of `locbed export`.

The channel model, with k = 2π · carrier_hz / c, and u = (cos aoa, sin aoa, 0) for a level wave:

    h[tone, r, s] = Σ gain · exp(+jk · rx_positions_m[r] · u) · exp(+jk · tx_offsets_m[s] · sin aod)
                           · exp(-j2π · tone_offsets_hz[tone] · delay)
"""
from __future__ import annotations

from types import SimpleNamespace
from typing import Any, Literal

import numpy as np


class Sounding(SimpleNamespace):
    """Calibrated channel estimates. Each frame has its own gain, common phase and time zero."""

    h: np.ndarray  # complex64 [frames, tones, rx, tx]
    carrier_hz: float
    tone_offsets_hz: np.ndarray  # [tones], ascending, and with gaps where a radio has them
    rx_positions_m: np.ndarray  # [rx, 3]: along broadside, to its left, and up
    tx_offsets_m: np.ndarray  # [tx], along the client's line of antennas
    times_s: np.ndarray  # [frames], NaN where the capture does not tell
    uncalibrated_rx: np.ndarray  # the antennas, from 0, whose chain has an unknown phase
    uncalibrated_filter: bool  # whether the ripple of the receiver's filters is still in


class ExchangeTiming(SimpleNamespace):
    """Wi-Fi's two-way exchanges. With a[i] and b[i] the first path's delay in frame i of at_anchor and at_client,

    flight time = half_round_trips_ns[i] + (a[i] + b[i]) / 2 + offset_ns
    """

    kind: Literal["exchange"]
    at_anchor: Sounding
    at_client: Sounding
    half_round_trips_ns: np.ndarray  # [frames]
    offset_ns: float


class EchoTiming(SimpleNamespace):
    """LTE's round trips. With a[i] the first path's delay in frame i of at_anchor,

    flight time = (a[i] + advances_ns[i]) / 2 + offset_ns
    """

    kind: Literal["echo"]
    at_anchor: Sounding
    advances_ns: np.ndarray  # [frames]
    sample_rate_hz: float
    offset_ns: float
    offset_sigma_ns: float | None = None


class ReportedRange(SimpleNamespace):
    """A finished range, such as an FTM chip's."""

    kind: Literal["reported"]
    range_m: float
    range_sigma_m: float | None = None


class Link(SimpleNamespace):
    """All that one anchor measured of the client at one point."""

    sounding: Sounding | None = None
    timing: ExchangeTiming | EchoTiming | ReportedRange | None = None
    rssi_dbm: float | None = None
    rssi_at_one_metre_dbm: float | None = None


class Hypothesis(SimpleNamespace):
    """One way in which the direct path may have arrived."""

    weight: float
    aoa_deg: float | None = None
    elevation_deg: float | None = None
    cosine_sigma: float | None = None  # for a line of antennas, the standard deviation of sin(aoa)
    range_m: float | None = None
    range_sigma_m: float | None = None


class Observation(SimpleNamespace):
    """What estimate_link(), or else the default method, made of one link."""

    anchor: str
    time_s: float | None = None  # on a walk
    aoa_deg: float | None = None
    aoa_sigma_deg: float | None = None
    aoa_lobe_sigma_deg: float | None = None
    elevation_deg: float | None = None
    full_circle: bool | None = None  # whether the array tells front from back
    spacing_wavelengths: float | None = None  # of an even line, if not a half
    antennas_wavelengths: list[list[float]] | None = None  # of any other array
    range_m: float | None = None
    range_sigma_m: float | None = None
    hypotheses: list[Hypothesis] | None = None
    uncalibrated: bool | None = None
    mean_excess_delay_ns: float | None = None
    direct_power_share: float | None = None
    snr_db: float | None = None
    rssi_dbm: float | None = None
    extra: Any = None


class Anchor(SimpleNamespace):
    name: str
    x_m: float
    y_m: float
    z_m: float | None = None
    facing_deg: float  # of the array's broadside, counter-clockwise from +x


class Bounds(SimpleNamespace):
    """The rectangle that holds the client."""

    width_m: float
    depth_m: float
    origin_m: tuple[float, float] | list[float] = (0.0, 0.0)  # the lower left corner
    outline: list[SimpleNamespace] | None = None  # the corners of a floor that is no rectangle, with x_m and y_m


class Scene(SimpleNamespace):
    anchors: dict[str, Anchor]
    height_m: float | None = None  # of the client, where the campaign declares it
    bounds: Bounds
