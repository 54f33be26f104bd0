// Lays a picture of the floor over its coordinates.
import { rectangleAround } from '../../channel/outline.js';
import { cornersOf, distanceM, type FloorPicture, headingDeg, type Position } from '../../channel/site.js';
import type { Log } from '../../core/log.js';
import type { Problem } from '../../core/validation.js';
import { toRadians, wrap } from '../../dsp/units.js';
import { type Image, readImage } from '../../formats/image.js';
import type { Campaign } from '../file/schema.js';
import { positionOf, shapeOf } from '../site.js';
import { findInput } from '../store/inputs.js';

type FloorEntry = Campaign['floor'];
type PictureEntry = NonNullable<FloorEntry['picture']>;

/** Whether the keys give one scale and one place. */
export function pictureProblems({ picture }: FloorEntry): Problem[] {
  if (!picture) return [];
  const { metresPerPixel, widthM, originM, turnDeg, marks = [] } = picture;
  const problem = (text: string, fix: string): Problem[] => [{ path: ['floor', 'picture'], problem: text, fix }];
  const scales = [metresPerPixel, widthM, marks.at(1)].filter((scale) => scale !== undefined);
  if (scales.length !== 1) {
    return problem(
      `has ${scales.length === 0 ? 'no' : 'more than one'} scale`,
      'Give one of metresPerPixel, widthM, or two marks.',
    );
  }
  if (marks.length > 0 && originM) return problem('has two places', 'Give originM or marks, not both.');
  if (marks.length < 2) return [];
  if (turnDeg !== undefined) return problem('has turnDeg beside two marks', 'Remove it: the marks give the turn.');
  const coincide = (['pixel', 'atM'] as const).some((key) => String(marks[0][key]) === String(marks[1][key]));
  return coincide ? problem('has its two marks at one place', 'Take two corners that are far apart.') : [];
}

/** The picture that the floor names, from the first of these folders that has it. */
export function findPicture(
  floor: FloorEntry,
  starts: readonly string[],
  log: Log,
): { file: string; picture: FloorPicture } | undefined {
  const file = floor.picture && findInput(floor.picture.file, starts);
  return file === undefined ? undefined : { file, picture: readPicture(file, floor, log) };
}

/** `file` is the picture that the floor names, or a run's copy of it. */
export function readPicture(file: string, floor: FloorEntry, log: Log): FloorPicture {
  const image = readImage(file, log);
  const bounds = shapeOf(floor);
  const picture = placed(image, floor.picture!, cornersOf(bounds).min);
  const corners = [0, picture.widthM].flatMap((xM) =>
    [0, picture.depthM].map((yM) => moved(positionOf(picture.originM), { xM, yM }, picture.turnDeg ?? 0)),
  );
  const [drawn, own] = [rectangleAround(corners), bounds].map(cornersOf);
  const [sharedWidthM, sharedDepthM] = (['xM', 'yM'] as const).map((axis) =>
    Math.max(0, Math.min(drawn.max[axis], own.max[axis]) - Math.max(drawn.min[axis], own.min[axis])),
  );
  const [sharedM2, floorM2] = [sharedWidthM * sharedDepthM, bounds.widthM * bounds.depthM];
  if (sharedM2 < floorM2 / 4 || picture.widthM * picture.depthM > 400 * floorM2) {
    const size = `${picture.widthM.toFixed(1)} × ${picture.depthM.toFixed(1)} m`;
    const share = Math.round((100 * sharedM2) / floorM2);
    log.warn(`${file} comes to ${size}, and covers ${share} % of the floor. Check its scale and its place.`);
  }
  return picture;
}

function placed(
  { dataUrl, widthPx, heightPx }: Image,
  entry: PictureEntry,
  floorCorner: Position,
): FloorPicture & Required<Pick<FloorPicture, 'originM'>> {
  // Rows count down from the top, and y runs up.
  const marks = (entry.marks ?? []).map(({ pixel: [column, row], atM }) => ({
    pixel: { xM: column, yM: heightPx - row },
    at: positionOf(atM),
  }));
  const [first = { pixel: { xM: 0, yM: 0 }, at: entry.originM ? positionOf(entry.originM) : floorCorner }] = marks;
  const second = marks.at(1);
  const metresPerPixel = second
    ? distanceM(first.at, second.at) / distanceM(first.pixel, second.pixel)
    : (entry.metresPerPixel ?? entry.widthM! / widthPx);
  const turnDeg = second
    ? wrap(headingDeg(first.at, second.at) - headingDeg(first.pixel, second.pixel), 360)
    : (entry.turnDeg ?? 0);
  const toCorner = { xM: -first.pixel.xM * metresPerPixel, yM: -first.pixel.yM * metresPerPixel };
  const { xM, yM } = moved(first.at, toCorner, turnDeg);
  const [widthM, depthM] = [widthPx * metresPerPixel, heightPx * metresPerPixel];
  return { dataUrl, originM: [xM, yM], widthM, depthM, ...(turnDeg !== 0 && { turnDeg }) };
}

function moved(from: Position, step: Position, turnDeg: number): Position {
  const [cos, sin] = [Math.cos(toRadians(turnDeg)), Math.sin(toRadians(turnDeg))];
  return { xM: from.xM + step.xM * cos - step.yM * sin, yM: from.yM + step.xM * sin + step.yM * cos };
}
