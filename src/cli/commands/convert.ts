import { defineCommand } from '../command.js';
import { captureOptions, capturePositional } from '../options.js';

export default defineCommand({
  usage: 'convert <capture> <out>',
  summary: 'Write a capture as a sounding file for NumPy, or as a MATLAB file',
  examples: [
    ['$0 convert trace.pcap trace.npy', 'Clean frames on the data tones, with trace.json beside them'],
    ['$0 convert trace.pcap trace.mat --raw', 'Every FFT bin as decoded, for MATLAB'],
  ],
  positionals: { ...capturePositional, out: { type: 'string', demandOption: true, describe: 'NAME.npy or NAME.mat' } },
  options: {
    ...captureOptions,
    raw: { type: 'boolean', describe: 'Keep every frame and FFT bin as decoded, with NaN for what is missing' },
  },
  async run({ capture, out, ...options }, log) {
    const { convertCapture } = await import('../../analysis/convert.js');
    const conversion = await convertCapture(capture, out, options, log);
    const { files, frames, tones, rx, tx } = conversion;
    return {
      json: conversion,
      text: () => `Wrote ${files.join(' and ')}: [frames, tones, rx, tx] = [${frames}, ${tones}, ${rx}, ${tx}]`,
    };
  },
});
