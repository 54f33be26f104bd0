// AssemblyScript twins of src/dsp/plain-kernels.ts. Arguments are byte addresses of 64-bit floats, and counts.
export { choleskyInPlace, solveLowerInPlace } from './cholesky';
export { fftOfPowerOfTwo } from './fft';
export { phaseRamps, rampsWithSlopes } from './phase-ramps';
export { dotProducts, innerProducts } from './products';
export { multiplyRows, rowEnergies, transpose, weightedSum } from './rows';
