/** Workflow and schedule ids. The task queue leads, so that several installations can share a namespace. */

export const PROGRESS_QUERY = 'progress';
export const ANNOUNCE_SIGNAL = 'announce';
export const ALL_REGIONS = '*';
/** Ends the id of a group's schedule, as no region's id can. */
export const OF_GROUP = '/*';

/** One id for each region and date: Temporal never runs two workflows of one id at once. */
export function refitId(queue: string, region: string, asOf?: string): string {
  return `${queue}/refit/${region}/${asOf ?? 'today'}`;
}

export function batchId(queue: string, set: string, asOf?: string): string {
  return `${queue}/batch/${set}/${asOf ?? 'today'}`;
}

export function retentionId(queue: string): string {
  return `${queue}/retention`;
}

export function alertId(queue: string, alert: string): string {
  return `${queue}/alert/${alert}`;
}

export function batchPartId(queue: string, runId: string, part: number): string {
  return `${queue}/batch-part/${runId}/${part}`;
}

export function severalId(queue: string, runId: string, first: { region: string; asOf?: string }): string {
  return `${queue}/several/${runId}/${first.region}/${first.asOf ?? 'today'}`;
}
