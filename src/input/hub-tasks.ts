import type { HubTasks } from '../core/hub/tasks.js';
import { hubTasks } from '../core/hub/tasks.js';
import { validate } from '../core/region/validate.js';
import { readJson } from './json-file.js';

/** Reads a hub's tasks.json, from a path or a URL. */
export async function readHubTasks(source: string): Promise<HubTasks> {
  const tasks = await readJson(source, "Give the hub's hub-config/tasks.json, as a raw file.");
  return validate(hubTasks, tasks, `${source}, as a hub's tasks.json`);
}
