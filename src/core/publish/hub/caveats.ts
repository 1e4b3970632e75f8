import { type IsoDate, toDate, toDay } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { quote } from '../../../base/text.js';
import type { Round } from './rounds.js';
import type { Part, Source } from './submission.js';
import { isMain } from './submission.js';
import { allowedIn, type ModelTask } from './tasks.js';

// What a modeller must know of a submission before sending it.

function placesIn(sources: readonly Source[], { sources: all }: Part): string {
  return sources.length === all.length && all.length > 1
    ? `all ${all.length} locations`
    : sources.map(({ location, region }) => `${location} (${region})`).join(', ');
}

function ofOldData(part: Part): string[] {
  const expected = toDate(part.target.first.end - 7);
  const early = part.sources.filter(({ dataEnd }) => dataEnd < expected);
  return [...groupBy(early, ({ dataEnd }) => dataEnd)].map(
    ([end, sources]) =>
      `The round expects data up to ${expected}, but those that were fitted end on ${end} in ${placesIn(sources, part)}. Run and export again once newer data are out.`,
  );
}

function ofPlaces(part: Part): string[] {
  const { target, sources } = part;
  const fallbacks = sources.filter(({ isFallback }) => isFallback);
  const asked = allowedIn(target.task.task_ids.location).map(String);
  const absent = asked.filter((code) => !sources.some(({ location }) => location === code));
  return [
    fallbacks.length &&
      `The compartment model could not be fitted, so the forecast is a fallback on the statistical members in ${placesIn(fallbacks, part)}.`,
    absent.length &&
      `${quote(target.id)} has no forecast for ${absent.length} of the hub's ${asked.length} locations: ${absent.join(', ')}.`,
  ].flatMap((text) => text || []);
}

function ofDeadline({ date, opens, deadline }: Round, parts: readonly Part[], today: IsoDate): string[] {
  const late = parts.flatMap((part) => {
    const sources = part.sources.filter(({ fetchedOn }) => toDay(fetchedOn) > deadline);
    const [first] = sources.map(({ fetchedOn }) => fetchedOn).sort();
    return first
      ? `This is a retrospective file. The deadline was ${toDate(deadline)}, and the data were first fetched on ${first} or later in ${placesIn(sources, part)}, so they may hold revisions that nobody had in time.`
      : [];
  });
  if (toDay(today) < opens) return [`The hub takes the round ${date} only from ${toDate(opens)} on.`];
  return late.length || toDay(today) <= deadline
    ? late
    : [`The deadline of this round, ${toDate(deadline)}, has passed.`];
}

/** "0, 5 to 29". */
function inRanges(numbers: readonly number[]): string {
  const runs = groupBy(
    numbers.toSorted((a, b) => a - b).map((number, i) => ({ number, run: number - i })),
    ({ run }) => run,
  );
  return [...runs.values()]
    .map((run) => (run.length > 1 ? `${run[0].number} to ${run[run.length - 1].number}` : run[0].number))
    .join(', ');
}

/** What a task asks of one of its targets, and the file lacks. */
function leftOut(task: ModelTask, id: string, parts: readonly Part[]): string[] {
  const types = Object.keys(task.output_type);
  const part = parts.find(({ target }) => target.task === task && target.id === id);
  if (!part) return [`${quote(id)} as ${types.join(' and ')}`];
  const others = types
    .filter((type) => !part.rows.some((row) => row.output_type === type))
    .map((type) => `${quote(id)} as ${type}`);
  const values = Object.entries(task.task_ids).flatMap(([column, choices]) => {
    const unused = allowedIn(choices).filter((value) => !part.rows.some((row) => row[column] === value));
    // A change is measured from the week before the first, so it has no backcast.
    if (column === 'horizon' && part.target.kind === 'change') return [];
    if (!unused.length || column in part.target.fixed || ['location', 'target_end_date'].includes(column)) return [];
    return `${quote(id)} for ${column} ${column === 'horizon' ? inRanges(unused.map(Number)) : unused.join(', ')}`;
  });
  return [...others, ...values];
}

export function caveatsOf(round: Round, all: readonly Part[], today: IsoDate): string[] {
  const parts = all.filter(({ rows }) => rows.length);
  const omissions = round.tasks.flatMap((task) =>
    task.target_metadata.flatMap(({ target_id }) => leftOut(task, target_id, parts)),
  );
  return [
    ...new Set([
      ...parts.filter(({ target }) => isMain(target)).flatMap((part) => [...ofOldData(part), ...ofPlaces(part)]),
      ...(omissions.length ? [`The hub also takes these, which are left out: ${omissions.join('; ')}.`] : []),
      ...ofDeadline(round, parts, today),
    ]),
  ];
}
