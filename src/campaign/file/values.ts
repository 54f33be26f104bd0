// The kinds of value that several parts of a campaign share.
import { z } from 'zod';

export const name = z.string().min(1).max(200);
export const coordinateM = z.number().min(-1e5).max(1e5);
export const pairM = z.tuple([coordinateM, coordinateM]);
