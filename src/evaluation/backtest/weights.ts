import { z } from 'zod';
import { LAYERS, type Weights } from '../../core/future/members/pretrained/network.js';
import { validate } from '../../core/settings/validate.js';
import { readJson } from '../../input/json-file.js';

const layer = z.object({ outputs: z.int().positive(), scale: z.number(), values: z.base64() });

const schema = z.object({
  id: z.string(),
  training: z.object({ seed: z.number(), examples: z.number(), without: z.array(z.string()) }),
  networks: z.array(z.record(z.enum(LAYERS), layer)).min(1),
});

/** Reads other weights for the member `pretrained`. */
export async function readWeights(source: string): Promise<Weights> {
  return validate(schema, await readJson(source, 'Give a file that "npm run train" wrote.'), source);
}
