"""The strongest beam gives the angle and the strongest path the range, as in locbed's own `beamformer`."""
import numpy as np
from locbed import Link, Sounding


def peak_delays_ns(s: Sounding, size: int = 2**16) -> np.ndarray:
    step_hz = np.diff(s.tone_offsets_hz).min()
    spectra = np.zeros((len(s.h), size), complex)
    spectra[:, np.rint((s.tone_offsets_hz - s.tone_offsets_hz[0]) / step_hz).astype(int)] = s.h[:, :, 0, 0]
    return 1e9 * np.fft.fftfreq(size, step_hz)[abs(np.fft.ifft(spectra)).argmax(axis=1)]


def estimate_link(link: Link) -> dict:
    s, t, result = link.sounding, link.timing, {}
    if s and len(s.rx_positions_m) > 1:  # a line of antennas, half a wavelength apart
        h = s.h / np.sqrt((abs(s.h) ** 2).sum(axis=(1, 2, 3), keepdims=True))  # each frame has its own gain
        covariance = np.einsum("ftrs,ftqs->rq", h, h.conj())
        aoa_deg = np.linspace(-90, 90, 3601)
        beams = np.exp(2j * np.pi * s.carrier_hz / 299792458 * s.rx_positions_m[:, 1:2] * np.sin(np.radians(aoa_deg)))
        result["aoa_deg"] = aoa_deg[(beams.conj() * (covariance @ beams)).real.sum(axis=0).argmax()]
    if t and t.kind == "reported":
        result["range_m"] = t.range_m
    elif t:
        rest_ns = t.advances_ns if t.kind == "echo" else peak_delays_ns(t.at_client) + 2 * t.half_round_trips_ns
        result["range_m"] = 0.299792458 * (np.median(peak_delays_ns(t.at_anchor) + rest_ns) / 2 + t.offset_ns)
    return result
