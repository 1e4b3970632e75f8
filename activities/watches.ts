import { Context } from '@temporalio/activity';
import { EpirefitError, Unavailable } from '../src/base/errors.js';
import { inParallel } from '../src/base/parallel.js';
import {
  afterDownload,
  afterFailure,
  afterNoChange,
  FAILURES_TO_TELL,
  nextLook,
  rhythmOf,
  validatorsFor,
  type Watched,
} from '../src/core/data/releases/looks.js';
import { lateness, newsOfRhythm } from '../src/core/publish/feed-news.js';
import { withLook } from '../src/input/feeds/look.js';
import { impatience } from '../src/input/feeds/signals.js';
import type { Untrained } from '../src/runtime/ingest.js';
import type { BatchInput } from '../src/runtime/workflow-types.js';
import { tellAboutFeed, tellOfFeed } from '../src/store/alerts.js';
import { needsSummary } from '../src/store/batches.js';
import { dueRegions } from '../src/store/due.js';
import { now, readersOf, saveDownload, setFeedFailure } from '../src/store/feeds.js';
import {
  beginLook,
  dropUnreadSnapshots,
  endLook,
  markRead,
  releaseTimes,
  setLate,
  type Unread,
  type Unreadable,
  unreadBy,
  type WatchedFeed,
  watchedFeeds,
} from '../src/store/looks.js';
import { isReleased } from '../src/store/observations.js';
import { freshAlerts } from '../src/store/outbox.js';
import type { RegionSet } from '../src/store/regions.js';
import { batchOf, findSchedule, markFired, setOf } from '../src/store/schedules.js';
import type { Dependencies } from './dependencies.js';

export interface WatchActivities {
  /** Looks at those of a schedule's feeds whose turn it is. Gives what is new, and how soon a change can be confirmed. */
  lookAtFeeds(schedule: string): Promise<{ unread: Unread[]; waitMs: number | null }>;
  /** Judges a feed's new content for the schedule's regions, unless it only repeats their data. */
  readWatched(schedule: string, unread: Unread): Promise<Untrained[]>;
  /** Gives the regions to refit if there are any, whether a batch has yet to be summed up, and the alerts to deliver. */
  findDue(schedule: string): Promise<{ batch?: BatchInput; isUnfinished: boolean; alerts: string[] }>;
}

const FEEDS_AT_ONCE = 8;
const READ_AT_MOST = 100;
/** How soon to ask again about a feed that another schedule is looking at. */
const BUSY_MS = 500;

export function watchActivities({ database, readers, webhook }: Dependencies): WatchActivities {
  const hasWebhook = webhook !== undefined;

  function download(
    { id, address, watched, isOnlySignal }: WatchedFeed,
    knownAt: string,
    interval: number,
  ): Promise<Watched> {
    const cancelled = Context.current().cancellationSignal;
    return withLook(
      { address, readers: () => readersOf(database, id) },
      validatorsFor(watched, Date.parse(knownAt)),
      async (found) => {
        if (!found) return afterNoChange(watched);
        const { hash, bytes, endsLine, modifiedAt, etag, lastModified } = found;
        const endedAt = Date.parse(await now(database));
        const seen = { hash, bytes, endsLine, modifiedAt, endedAt, validators: { etag, lastModified } };
        const next = afterDownload(watched, seen, knownAt, interval);
        if (next.settled?.knownAt === knownAt) await saveDownload(database, id, found);
        return next;
      },
      isOnlySignal ? impatience(address.source, cancelled) : cancelled,
    );
  }

  /** One look at one feed. A failure is stored, and told of, only when it has lasted. Only a reading ends it. */
  async function look(feed: WatchedFeed, looker: string, set: RegionSet, interval: number): Promise<void> {
    const knownAt = await beginLook(database, feed, looker);
    if (!knownAt) return;
    let { watched } = feed;
    try {
      watched = await download(feed, knownAt, interval);
      if (feed.failure && !('isOfContent' in feed.failure)) watched = { ...watched, recoveredAt: knownAt };
    } catch (error) {
      if (!(error instanceof EpirefitError)) throw error;
      const asked = error instanceof Unavailable ? error.retryAfterSeconds : undefined;
      watched = afterFailure(watched, Date.parse(await now(database)), interval, asked);
      // A signal's failure sends no alert, and the runs that go on without its news must say so.
      if (feed.isOnlySignal || (watched.failures ?? 0) >= FAILURES_TO_TELL) {
        await setFeedFailure(database, feed.id, { kind: error.kind, message: error.message });
        await tellOfFeed(database, feed.id, set, hasWebhook, 'look');
      }
    }
    await endLook(database, feed.id, looker, watched);
  }

  async function tellOfRhythms(schedule: string, interval: number): Promise<void> {
    for (const { feed, times, isLate, isMonthly, now: time } of await releaseTimes(database, schedule)) {
      const { usual, lateFrom } = rhythmOf(times, interval, isMonthly);
      if (time > lateFrom === isLate) continue;
      const message = isLate ? null : lateness(times[times.length - 1], usual);
      await tellAboutFeed(database, feed, hasWebhook, async (sql, told) => {
        await setLate(sql, feed, message);
        return newsOfRhythm(message, told);
      });
    }
  }

  return {
    async lookAtFeeds(schedule) {
      const row = await findSchedule(database, schedule);
      if (!row?.watch) return { unread: [], waitMs: null };
      const [interval, looker] = [
        1000 * Number(row.every_seconds),
        String(Context.current().info.workflowExecution?.runId),
      ];
      await markFired(database, schedule, await now(database));
      const waitFor = ({ watched, lookedAt, now: time }: WatchedFeed): number =>
        nextLook(watched, lookedAt ?? undefined, interval) - time;
      const turns = (await watchedFeeds(database, schedule, looker)).filter(
        (feed) => feed.isOwn || (!feed.isBusy && waitFor(feed) <= 0),
      );
      await inParallel(turns, FEEDS_AT_ONCE, (feed) => look(feed, looker, setOf(row), interval));
      const waits = (await watchedFeeds(database, schedule, looker)).flatMap((feed) =>
        feed.isBusy ? BUSY_MS : feed.watched.candidate && !feed.watched.failures ? Math.max(waitFor(feed), 1) : [],
      );
      return {
        unread: await unreadBy(database, schedule, READ_AT_MOST),
        waitMs: waits.length ? Math.min(...waits) : null,
      };
    },

    async readWatched(schedule, unread) {
      const [row, from] = [await findSchedule(database, schedule), await now(database)];
      if (!row) return [];
      const { feed, ...fetched } = unread;
      const job = { feedId: feed, set: setOf(row), fetched, unlessRepeat: true, hasWebhook };
      let untrained: Untrained[] = [];
      try {
        untrained = await readers.ingest(job, Context.current().cancellationSignal);
        await setFeedFailure(database, feed, null);
      } catch (error) {
        if (!(error instanceof EpirefitError) || error.kind === 'unavailable') throw error;
        const failure: Unreadable = { kind: error.kind, message: error.message, isOfContent: true };
        await setFeedFailure(database, feed, failure);
      }
      await tellOfFeed(database, feed, job.set, hasWebhook, 'look');
      const isRelease = await isReleased(database, feed, job.set, fetched);
      await markRead(database, schedule, unread, from, isRelease);
      if (!isRelease) await dropUnreadSnapshots(database);
      return untrained;
    },

    async findDue(schedule) {
      const row = await findSchedule(database, schedule);
      if (!row?.watch) return { isUnfinished: false, alerts: [] };
      const interval = 1000 * Number(row.every_seconds);
      await tellOfRhythms(schedule, interval);
      const regions = await dueRegions(database, schedule, interval);
      return {
        batch: regions.length ? { ...batchOf(row), regions } : undefined,
        isUnfinished: await needsSummary(database, schedule),
        alerts: hasWebhook ? await freshAlerts(database) : [],
      };
    },
  };
}
