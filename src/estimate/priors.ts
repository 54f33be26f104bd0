// All that the estimator assumes of rooms and radios. Its model is
//
//   H[tone, rx, tx] = G[tone, rx, tx] · (Σ paths + diffuse tail) + noise
//
// where G is the hardware: each antenna's gain and phase, and the filters' ripple. docs/estimator.md explains it.
// A cell is one over the bandwidth in delay, and one over the aperture in direction. Levels in decibels are powers.

export const ROOM = {
  /** Echoes too many to resolve die away over this time: those of the room, and those of the building around it. */
  roomTailNs: 15,
  buildingTailNs: 60,
  /** The tail's least level before it is fitted, against the whole channel. */
  usualTailDb: -15,
  /** Of a path before it is fitted, against the whole channel. */
  usualPathDb: -20,
  /**
   * A real tail is a few dozen echoes, which crowd around the direct path's direction. It holds only this share of the
   * independent values that a Gaussian one would, and so averages out less.
   */
  independentShare: 0.1,
  /** Enough paths fit any channel, and rooms have a tail. A fit without one must gain this much more for each path. */
  noTailNatsPerPath: 2,
  /** Indoors most waves come in flat. The log of the odds of an elevation falls by this times 1 - its cosine. */
  natsPerTilt: 4,
  /** A level array calls a wave level until an elevation gains this much. Noise does so once in 4000 paths. */
  levelNats: 6,
};

/** Of the floor, the ceiling and the wall behind an antenna. They hide in the direct path, so they cannot be measured. */
export const CLOSE_ECHOES = {
  /** They go a metre or so further. */
  lagNs: 4,
  /** Their level against the direct path's beam, */
  ofBeamDb: -10,
  /** and against the rest of the channel, since an obstacle weakens the direct path more than its echoes. */
  ofRestDb: -8,
  /** The log of the odds that a link has next to none, as over a cable, and their level then. */
  noneNats: -5,
  noneDb: -30,
  /** They come from a little above, below or aside, and turn the direct path's direction by this much of a cosine. */
  cosineSigma: 0.003,
  /** They are two or three rays and no Gaussian cloud: the share of independent values, as for the tail. */
  independentShare: 0.4,
};

/** Filters that ripple across the band spread each path to both sides in delay. */
export interface Ripple {
  /** What is spread, against the path: with good hardware, and with poor. */
  goodDb: number;
  poorDb: number;
  /** It falls by 1/e over this many cells. */
  reachCells: number;
  /** A path ahead of a stronger one is as likely to be ripple at this level against it: at the same delay, */
  ghostNearDb: number;
  /** and from `ghostReachCells` ahead on. */
  ghostFarDb: number;
  ghostReachCells: number;
  /** How far such a ghost for a direct path is a sign of a tail that swells. Not at all where real paths look like ghosts. */
  ghostIsTailShare: number;
}

export const RIPPLE: Record<'calibrated' | 'uncalibrated', Ripple> = {
  /** A splitter takes out the anchor's own filters, but not the client's, nor those of the antennas. */
  calibrated: {
    goodDb: -30,
    poorDb: -15,
    reachCells: 0.8,
    ghostNearDb: -10,
    ghostFarDb: -25,
    ghostReachCells: 1.5,
    ghostIsTailShare: 1,
  },
  /** Wi-Fi cards ripple by several decibels, a few times across the band. */
  uncalibrated: {
    goodDb: -20,
    poorDb: -12,
    reachCells: 2,
    ghostNearDb: -10,
    ghostFarDb: -25,
    ghostReachCells: 20,
    ghostIsTailShare: 0,
  },
};

export const ANTENNAS = {
  /** The variance of an antenna's complex gain: about 1° after calibration, and anything without. */
  calibratedGainDb: -33,
  uncalibratedGainDb: 0,
  /** With fewer chains, an error of a calibrated antenna cannot be told from an echo at the direct path's delay. */
  leastChainsForGains: 8,
  /** Coupling and near echoes err alike on neighbours. An array's errors have at most this many independent parts. */
  independentErrors: 3,
  /** No array follows a plane wave better than about 3° of phase, so a smaller misfit cannot choose a lobe. */
  leastMisfitDb: -25,
  /** The odds of poor hardware against good. An array has patterns and coupling; for one antenna they are even. */
  poorOdds: 30,
  /** A chain that nothing has calibrated is this far off in phase, */
  uncalibratedPhaseDeg: 30,
  /** or with this chance so far that the angle says nothing. */
  uncalibratedLostShare: 0.5,
};

/** Each costs the fusion time, and those that are left out count as a direction that could be any. */
export const HYPOTHESES = { most: 6, leastWeight: 0.005 };

export const RANGING = {
  /** An LTE UE locks to the peak of a downlink that fades apart from the uplink. Its error, over the mean excess delay. */
  downlinkSigmaPerExcess: 0.35,
  /**
   * The share of their energy in which two chains that see one channel can differ by their filters alone: each end has
   * echoes of up to -18 dB, which no reference takes out of ranging frames.
   */
  mostUnlikeness: 0.1,
  /** Aligning two such chains errs by this many cells, per unit of their difference in amplitude. */
  alignmentErrorCells: 0.3,
  /** One antenna misses close echoes and so overrates itself. It must be this much surer than the array to count. */
  surerThanArray: 5,
};

/** Of a client on a walk. */
export const MOTION = {
  /** So many of the array's frames are resolved, each by itself. Their diffuse errors are independent. */
  mostLooks: 4,
  /** Between two looks the direct path turns by no more than this: nearly a metre, seen from five. */
  mostTurnDeg: 10,
  /** A frame's signal begins where its delay profile rises through this level against its peak, */
  edgeDb: -20,
  /** or through this level against the highest side lobe, which several paths may add up in, or against the noise. */
  overSideLobesDb: 5,
  overNoiseDb: 13,
  /** The first path is looked for this far ahead of the strongest. */
  mostLeadNs: 200,
  /** Echoes that make the edge later than this many cells would show as an edge of their own. */
  mostLateCells: 0.5,
  /** The error of a first path that is told by its edge, over the mean excess delay. */
  edgeSigmaPerExcess: 0.1,
  /** The least scatter of one exchange's flight time: four timestamps, each of a 193 MHz counter that jitters by a tick. */
  exchangeSigmaNs: 5,
};
