import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { z } from 'zod';
import { campaignJsonSchema } from '#dist/campaign/file/json-schema.js';
import { readText } from '#support/campaigns.js';
import { ROOT } from '#support/cli.js';

const schema = z.fromJSONSchema(JSON.parse(JSON.stringify(await campaignJsonSchema())));
const example = (name) => parse(readText(ROOT, 'examples', name));

t.test('the JSON Schema takes every example, and knows the settings of each adapter', async (t) => {
  const names = readdirSync(join(ROOT, 'examples'), { recursive: true }).filter((name) => name.endsWith('.yaml'));
  t.ok(names.length > 10);
  for (const name of names) t.equal(schema.safeParse(example(name)).error, undefined, name);
  const demo = example('demo.yaml');
  const withRadio = (radio) => schema.safeParse({ ...demo, radios: [{ ...demo.radios[0], ...radio }] }).success;
  t.same(
    [withRadio({ soundings: 8 }), withRadio({ soundings: 'many' }), withRadio({ exchanges: 8 })],
    [true, false, false],
  );
});
