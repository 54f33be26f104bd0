import { z } from 'zod';
import { ADAPTERS } from '../../radios/adapters.js';
import { MODULE_PATH } from '../modules.js';
import { campaignFileSchema, radioSchema } from './schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const OPTIONS = { io: 'input', target: 'draft-7', unrepresentable: 'any' } as const;

/**
 * The campaign file for editors, with the settings of each built-in adapter. The build stores it. Editors may match
 * patterns without the flag u, so a schema checks Unicode classes in a refinement, which is left out here.
 */
export async function campaignJsonSchema(): Promise<JsonSchema> {
  const radios: z.ZodType[] = [];
  for (const [name, load] of Object.entries(ADAPTERS)) {
    const { settings } = await load();
    const kinds = (settings instanceof z.ZodUnion ? settings.options : [settings]) as z.ZodObject[];
    for (const kind of kinds)
      radios.push(z.strictObject({ ...radioSchema.shape, adapter: z.literal(name), ...kind.shape }));
  }
  const outside = radioSchema.extend({ adapter: z.string().regex(MODULE_PATH).describe('The path of a module') });
  const campaign = campaignFileSchema.extend({ radios: z.array(z.union([...radios, outside])).min(1) });
  return { title: 'locbed campaign', ...z.toJSONSchema(campaign, OPTIONS) };
}
