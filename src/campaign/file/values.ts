// The kinds of value that several parts of a campaign share.
import { z } from 'zod';

export const name = z.string().min(1).max(200);
/** Holds any map grid's coordinates, with a zone's number in front too. */
export const coordinateM = z.number().min(-1e8).max(1e8);
export const LONGEST_M = 1e5;
export const lengthM = z.number().positive().max(LONGEST_M);
export const pairM = z.tuple([coordinateM, coordinateM]);
