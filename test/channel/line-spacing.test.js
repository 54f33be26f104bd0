// Lines of antennas that are not half a wavelength apart, from the channel to the fix.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyzeSrs, METHODS, PATH_METHODS, trackClient } from 'locbed';
import { evenSpacingWavelengths } from '#dist/channel/line-spacing.js';
import { lineLayout, wavelengthM } from '#dist/channel/sounding.js';
import { collectingLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { ellipseHolds } from '#dist/locate/ellipse.js';
import { atMost, near } from '#support/assert.js';
import { locbed, scratchFolder } from '#support/cli.js';
import { cellOf, worstError, writeUplink } from '#support/lte.js';
import { angleOnly, CORNERS, isAt, observe, scoreFixes } from '#support/observations.js';
import { planeWaves, VHT80_HZ } from '#support/plane-waves.js';
import { replayPoint } from '#support/replayed-point.js';

const CARRIER_HZ = 5.775e9;
const sin = (angleDeg) => Math.sin((angleDeg * Math.PI) / 180);
const asinDeg = (sine) => (Math.asin(sine) * 180) / Math.PI;

/** The angle at which a half-wavelength line has the phases that a line of this spacing has at `angleDeg`. */
function halfWaveTwinDeg(angleDeg, spacing) {
  const turns = spacing * sin(angleDeg);
  return asinDeg(2 * (turns - Math.round(turns)));
}
const readingDeg = (angleDeg, spacing) => asinDeg(sin(halfWaveTwinDeg(angleDeg, spacing)) / (2 * spacing));

function soundingOf(spacing, waves) {
  const spacingM = spacing * wavelengthM(CARRIER_HZ);
  const arrays = { rx: 4, tx: 2, rxSpacingM: spacingM, txSpacingM: spacingM };
  const layout = lineLayout({ carrierHz: CARRIER_HZ, toneOffsetsHz: VHT80_HZ, ...arrays });
  const twins = waves.map(({ aoaDeg, aodDeg = 0, ...wave }) => ({
    ...wave,
    aoaDeg: halfWaveTwinDeg(aoaDeg, spacing),
    aodDeg: halfWaveTwinDeg(aodDeg, spacing),
  }));
  const frame = planeWaves(layout, twins);
  new Random('spacing').addNoiseInPlace(frame.values, 1e-4);
  return { layout, frames: [frame] };
}

function observeWide(anchor, client, spacing) {
  const seen = observe(anchor, client);
  return { ...seen, aoaDeg: readingDeg(seen.aoaDeg, spacing), spacingWavelengths: spacing };
}

t.test('only an even line has a spacing', async (t) => {
  const spacingOf = (...places) =>
    evenSpacingWavelengths(
      CARRIER_HZ,
      places.map((place) => place * wavelengthM(CARRIER_HZ)),
    );
  near(t, spacingOf(1.4, 0, 2.1, 0.7), 0.7, 1e-9, 'in any order');
  t.equal(spacingOf(0, -0.5, -1, -1.5), 0.5);
  t.same([spacingOf(0, 0.5, 1.5), spacingOf(0), spacingOf(1, 1)], [undefined, undefined, undefined]);
});

t.test('every method gives the repeat nearest to broadside', async (t) => {
  for (const [name, resolve] of Object.entries(PATH_METHODS)) {
    for (const [spacing, aoaDeg, aodDeg] of [
      [0.7, 31, -38],
      [1, -12, 20],
      [2, 50, -5],
    ]) {
      const { direct } = resolve(soundingOf(spacing, [{ delayNs: 30, aoaDeg, aodDeg }]), { pathCount: 1 });
      near(t, direct.aoaDeg, readingDeg(aoaDeg, spacing), 0.1, `${name}'s arrival at ${spacing} wavelengths`);
      if (name !== 'ubilocate-at') near(t, direct.aodDeg, readingDeg(aodDeg, spacing), 0.1, 'and departure');
    }
  }
});

t.test("MUSIC's second path is the second wave, not a repeat of the first", async (t) => {
  for (const firstDeg of [4.3, 7.7, 11.1]) {
    const waves = [
      { delayNs: 30, aoaDeg: firstDeg },
      { delayNs: 90, aoaDeg: firstDeg - 13, amplitude: 0.7 },
    ];
    const { paths } = PATH_METHODS.music(soundingOf(2, waves));
    t.equal(paths.length, 2);
    const anglesDeg = paths.map(({ aoaDeg }) => aoaDeg).sort((a, b) => b - a);
    waves.forEach(({ aoaDeg }, path) => near(t, anglesDeg[path], aoaDeg, 0.2));
  }
});

t.test('a link states its spacing, unless that is half a wavelength', async (t) => {
  for (const method of ['default', 'music']) {
    const statedAt = (spacing) =>
      METHODS[method].estimateLink({ sounding: soundingOf(spacing, [{ delayNs: 30, aoaDeg: 5 }]) }).spacingWavelengths;
    near(t, statedAt(1.3), 1.3, 1e-9, method);
    t.equal(statedAt(0.5), undefined);
  }
});

t.test('anchors choose among the repeats of their angles, and the ellipses hold 95 %', async (t) => {
  const random = new Random('wide');
  const pairs = Array.from({ length: 200 }, () => {
    const truth = { xM: random.uniform(1, 11), yM: random.uniform(1, 7) };
    const observations = CORNERS.map((anchor) => {
      const { aoaDeg, rangeM, ...rest } = observeWide(anchor, truth, 2);
      const measured = { aoaDeg: random.normal(aoaDeg, 1.5), rangeM: random.normal(rangeM, 0.5) };
      return { ...rest, ...measured, aoaSigmaDeg: 1.5, rangeSigmaM: 0.5 };
    });
    return { truth, fix: METHODS.default.fuse(observations, { anchors: CORNERS }) };
  });
  const { p90M, coverage } = scoreFixes(pairs);
  atMost(t, p90M, 0.4, 'the ranges alone give twice that');
  near(t, coverage, 0.95, 0.045);
});

t.test('one anchor gives the repeat nearest to broadside, and an ellipse that holds the other', async (t) => {
  const anchors = [{ name: 'a', xM: 0, yM: 0, facingDeg: 0 }];
  const at = (angleDeg) => ({ xM: 6 * sin(90 - angleDeg), yM: 6 * sin(angleDeg) });
  for (const angleDeg of [-55, -40, 35, 50]) {
    const seen = { ...observeWide(anchors[0], at(angleDeg), 1), aoaSigmaDeg: 0.5, rangeSigmaM: 0.1 };
    const fix = METHODS.default.fuse([seen], { anchors });
    isAt(t, fix, at(seen.aoaDeg), 0.01);
    t.ok(ellipseHolds(fix, at(angleDeg)), `the client at ${angleDeg}°`);
  }
});

t.test('a narrow line does not confuse its two ends', async (t) => {
  const anchors = [{ name: 'a', xM: 0, yM: 0, facingDeg: 0 }];
  const seen = { anchor: 'a', aoaDeg: 88, rangeM: 6, aoaSigmaDeg: 3, rangeSigmaM: 0.1 };
  t.ok(METHODS.default.fuse([seen], { anchors }).sigmaM > 3, 'as a half-wavelength one does');
  atMost(t, METHODS.default.fuse([{ ...seen, spacingWavelengths: 0.3 }], { anchors }).sigmaM, 2);
});

t.test('a track of angles alone crosses the ends of their range', async (t) => {
  const truths = Array.from({ length: 30 }, (_, i) => ({ xM: 1.5 + 0.3 * i, yM: 1.5 }));
  const points = truths.map((truth, timeS) => ({
    timeS,
    observations: CORNERS.map((anchor) => ({ ...angleOnly(observeWide(anchor, truth, 1.2)), spacingWavelengths: 1.2 })),
  }));
  const noise = { rangeSigmaM: 0.3, aoaSigmaDeg: 0.5, lostShare: 0.02, blockingRangeM: 100 };
  const fixes = trackClient(points, { anchors: CORNERS }, { noise });
  atMost(t, scoreFixes(fixes.map((fix, i) => ({ fix, truth: truths[i] }))).p90M, 0.05);
});

t.test('a campaign warns once, and `locate` finds the same from its table', async (t) => {
  const client = { xM: 4, yM: 0.8 };
  const soundingAt = (anchor) => soundingOf(1, [{ delayNs: 30, aoaDeg: observe(anchor, client).aoaDeg }]);
  const { stderr, errorM, report, locate, folder, soundingFile } = await replayPoint(t, 'wide', client, soundingAt);
  t.equal(stderr.match(/wide: the antennas are 1\.00 wavelengths apart.*±30°/g)?.length, 1, stderr);
  atMost(t, errorM, 0.02);
  t.match(report, 'Angles of wide (802.11ac) come from arrays');
  isAt(t, (await locate()).json.fixes[0], client, 0.02);

  writeFileSync(join(folder, 'metres.csv'), 'point,anchor,aoa_deg,spacing_wavelengths\np,sw,5,0.052\n');
  t.match(await locate('metres.csv'), { status: 2, stderr: /metres.csv, line 2: spacing_wavelengths is 0.052/ });
  t.match((await locbed(['paths', soundingFile])).stderr, /1\.00 wavelengths apart/);
});

t.test('SRS that straddle the end of the range each keep the direct angle', async (t) => {
  const cell = cellOf({ 'srs-ConfigIndex': 0 });
  const paths = [
    { delayNs: 400, aoaDeg: 90 },
    { delayNs: 0, aoaDeg: asinDeg(0.25), gain: 0.7 },
  ];
  const scene = { cell, sampleRateHz: 25e6, seconds: 0.016, channels: 4, snrDb: 20, paths };
  const file = writeUplink(join(scratchFolder(t), 'uplink'), scene);
  // The recording has the phases of a half-wavelength line; a wider one has them at smaller angles.
  for (const spacing of [0.5, 1]) {
    const warnings = [];
    const rxSpacingM = spacing * wavelengthM(1.8e9);
    const { soundings } = await analyzeSrs(file, { cell, rxSpacingM }, collectingLog(warnings));
    const anglesDeg = soundings.map(({ aoaDeg }) => aoaDeg);
    atMost(t, worstError(anglesDeg, asinDeg(0.25 / (2 * spacing))), 0.5, `at ${spacing} wavelengths`);
    t.equal(warnings.filter((warning) => /wavelengths apart/.test(warning)).length, spacing > 0.5 ? 1 : 0);
  }
});
