import { EpirefitError, messageOf } from '../base/errors.js';
import type { HubTasks } from '../core/hub/tasks.js';
import { hubTasks } from '../core/hub/tasks.js';
import { validate } from '../core/region/validate.js';
import { withFeed } from './feeds/fetch.js';
import { readText } from './feeds/formats/decode.js';
import { limited } from './feeds/limits.js';

/** Reads a hub's tasks.json, from a path or a URL. */
export async function readHubTasks(source: string): Promise<HubTasks> {
  const { text } = await withFeed({ source }, (open) => readText(() => limited(open())));
  let tasks: unknown;
  try {
    tasks = JSON.parse(text);
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `${source} is not JSON: ${messageOf(error)}.`,
      "Give the hub's hub-config/tasks.json, as a raw file.",
    );
  }
  return validate(hubTasks, tasks, `${source}, as a hub's tasks.json`);
}
