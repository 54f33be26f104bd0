"""The beamformer with a fusion of its own: each anchor's angle and range give a position, and these are averaged."""
from __future__ import annotations

import numpy as np
from beamformer import estimate_link  # noqa: F401
from locbed import Observation, Scene


def fuse(observations: list[Observation], scene: Scene) -> dict:
    positions = []
    for seen in observations:
        if seen.aoa_deg is None or seen.range_m is None:
            continue
        anchor = scene.anchors[seen.anchor]  # taken to be level with the client
        heading = np.radians(anchor.facing_deg + seen.aoa_deg)
        positions.append([anchor.x_m + seen.range_m * np.cos(heading), anchor.y_m + seen.range_m * np.sin(heading)])
    if not positions:
        return {}
    floor = scene.bounds
    corner = np.array(floor.origin_m)
    x_m, y_m = np.clip(np.mean(positions, axis=0), corner, corner + [floor.width_m, floor.depth_m])
    return {"x_m": x_m, "y_m": y_m}
