// A method that takes the angle of the strongest path in place of the first. It brings no `fuse`, so the default serves.
import { METHODS } from 'locbed';

/** @type {Partial<import('locbed').Method>} */
export default {
  estimateLink(link) {
    const estimate = METHODS.default.estimateLink(link);
    const [strongest] = (estimate.decomposition?.paths ?? []).toSorted(
      (a, b) => Math.hypot(b.gain.re, b.gain.im) - Math.hypot(a.gain.re, a.gain.im),
    );
    return { ...estimate, aoaDeg: strongest?.aoaDeg, aoaSigmaDeg: strongest?.aoaSigmaDeg };
  },
};
