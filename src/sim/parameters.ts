// The sizes of what sets a real room and bench apart from their plan. docs/simulator.md gives the sources in full.
// They come from physics and published values, and none is fitted to a position error. TR is 3GPP TR 38.901.

export const STOREY = {
  /** TR table 7.2-2: an office's base stations hang at 3 m, and its terminals are at 1 m. */
  ceilingM: 3,
  antennaHeightM: 1,
  /** Assumed: the ceiling is raised to stay this far above a higher antenna. */
  headroomM: 0.3,
  /** Of concrete, in ITU-R P.2040. */
  relativePermittivity: 5.31,
};

export const TAIL = {
  /** The share of its power that a wave loses at a surface, as Andersen et al. (2007) measured it in a large room. */
  absorption: 0.5,
  /** The share that is mirrored, and so traced: the 7 dB of the concrete in materials.ts. */
  specularShare: 0.2,
  /** A diffuse field has both polarisations, and an antenna takes one. */
  polarisationShare: 0.5,
  /** Assumed: an open space ends here. By then a tail has fallen by 10 dB or more. */
  reachM: 30,
};

export const OBSTACLES = {
  /** TR table 7.6.4.2-5: a person is 0.3 m by 1.7 m. Table 7.6.4.1-2: indoor blockers span up to 45° at 2 m. */
  widthM: [0.3, 1.7],
  heightM: 1.7,
  /**
   * TR table 7.4.2-1: an open office keeps its line of sight for 70.8 m on average, from a height of 3 m to one of 1 m.
   * Of that line 35% is below 1.7 m, so a level ray meets an obstacle, 1 m wide on average, every 25 m.
   */
  perM2: 0.04,
  /** Assumed: nobody puts an antenna inside an obstacle, so one that is nearer than this fades away. */
  clearanceM: 0.5,
} as const;

/** Of thin half-wave dipoles side by side, from the induced EMF. */
export const DIPOLE_OHMS = {
  radiation: 73.1,
  /** Half a wavelength apart. Further off it falls as exp(-jkd) / d. */
  mutual: { re: -12.5, im: -29.9 },
};

/** Standard deviations, assumed. */
export const SURVEY_ERROR = {
  /** Along each axis: a tape, held to a wall that is not quite straight. */
  positionM: 0.03,
  /** A housing of 0.3 m that is aligned to 5 mm. */
  facingDeg: 1,
};

/** How far a receiver has moved from its calibration, as standard deviations. */
export const DRIFT = {
  /** Between the cores of an RT-AC86U, from the UbiLocate authors' calibration capture to their test capture. */
  phaseDeg: 0.3,
  /** Assumed: as much as the cores of those captures jitter from frame to frame. */
  gainDb: 0.2,
  /** Assumed: as much again as the calibration's own error. */
  rangeM: 0.1,
};

/**
 * In the UbiLocate authors' reference80true.mat, two routers depart by 0.030 rad and 0.45 dB rms from the filter that
 * ranging divides out. Each has half of that variance.
 */
export const FILTER_RIPPLE = {
  phaseRad: 0.021,
  gainDb: 0.32,
  /** Assumed: the ripple is smooth, with up to this many periods across the band. */
  periods: 3,
};
