import { z } from 'zod';
import { name } from '../file/values.js';

export const fuseSchema = z.strictObject({
  name: name.describe('Stands for the radio in the results'),
  radios: z.array(name).min(2).describe('The radios whose observations give one fix'),
});
