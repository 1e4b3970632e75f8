import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { draftMetadata } from '../core/publish/hub/metadata.js';
import { type HubFlags, hubFor, submissionOf, writeSubmission } from '../runtime/submission.js';
import { print, saveIn, say, warn } from './output.js';
import type { Session } from './session.js';

export async function writeMetadataDraft(folder: string, flags: HubFlags): Promise<void> {
  const { model, metadataSchema } = await hubFor(flags, { say, warn });
  const name = `${model}.yml`;
  if (existsSync(join(folder, name)))
    throw new EpirefitError('settings', `${join(folder, name)} exists already.`, 'Remove it, or give another folder.');
  if (!metadataSchema)
    warn('No model-metadata-schema.json is beside the tasks, so the draft has the fields that most hubs require.');
  const lines = draftMetadata(model, VERSION, metadataSchema).map(
    ({ key, value, hint }) => `${hint ? `# ${hint}\n` : ''}${stringify({ [key]: value }, { nullStr: '' })}`,
  );
  print(saveIn(folder, name, `# A draft. Fill in each blank, and check the rest.\n${lines.join('')}`));
  say("Fill in its blanks, and put it in the hub's model-metadata folder.");
}

/** Writes a hub's submission into the folder, or under the file's name, that `out` gives. */
export async function exportToHub(
  { services }: Session,
  ids: readonly string[],
  named: boolean,
  { out = '.', ...flags }: HubFlags & { out?: string },
): Promise<void> {
  const { name, rows } = await submissionOf(await services.database(), ids, named ? 'named' : 'all', flags, {
    say,
    warn,
  });
  const isFile = /\.csv$/i.test(out);
  if (isFile && basename(out) !== name) warn(`The hub takes this file only under the name ${name}.`);
  print(await (isFile ? writeSubmission(dirname(out), basename(out), rows) : writeSubmission(out, name, rows)));
}
