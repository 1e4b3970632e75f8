import { html } from 'hono/html';
import { addDays, toDay } from '../../base/dates.js';
import type { Digest } from '../../core/future/outputs/digest.js';
import type { Finding } from '../../core/publish/briefing.js';
import { howFarToTrust, howItCompares, howMuch, whenItPeaks, whereItHeads } from '../../core/publish/briefing.js';
import { isFallback } from '../../core/series/quantile-forecast.js';
import { stepsAfter } from '../../core/series/step.js';
import { periodOf } from '../../core/series/totals.js';
import type { RegionPage } from '../../store/pages.js';
import type { Html } from './layout.js';
import { spanOf } from './past-forecasts.js';
import { earlierSeasons } from './season-charts.js';

const RECENT_DAYS = 28;

function trustIn(data: RegionPage): Finding {
  const { status, digest, scorecard, warnings, runs } = data;
  const card = scorecard.find(
    ({ target, period, member }) => target === status.series && period === 'season' && member === 'ensemble',
  );
  const record = card && {
    period: spanOf(data, card),
    forecasts: card.forecasts,
    relativeError: card.relative_wis_log,
    coverage95: card.coverage_95,
  };
  const isOld = ['stale', 'failed', 'quarantined'].includes(status.state);
  const isLosing = warnings.some(({ kind, series }) => kind === 'skill' && series === status.series);
  const since = status.as_of ? addDays(status.as_of, -RECENT_DAYS) : '';
  const oddities = warnings.filter(({ series, date }) => series === status.series && date && date > since).length;
  const caution =
    (isOld && `with care: this forecast has no data after ${status.data_to ?? status.as_of}`) ||
    (digest?.isYoung && 'with care: it rests on only a few days of data') ||
    (isLosing && 'with care: forecasts have lately been worse than assuming no change') ||
    undefined;
  const caveats = [
    isLosing && `In most of the last ${status.period}s, assuming no change did better.`,
    record && runs.some(({ hindsight }) => hindsight) && 'Replays are among them, and may flatter the record.',
    isFallback(status) && 'This forecast was made by a simpler method than usual.',
    oddities > 0 &&
      `The data of the last ${status.period === 'month' ? 'month' : 'four weeks'} have ${oddities} warning${oddities === 1 ? '' : 's'}, listed at the foot of the page.`,
  ];
  return howFarToTrust(
    record,
    caution,
    caveats.flatMap((one) => one || []),
  );
}

/** The digest without the period before the last if the reports began within it, since that is not whole. */
function withWholePeriods(digest: Digest, { series }: RegionPage): Digest {
  const own = series[digest.series];
  const isWhole = own.firstDay - 1 <= stepsAfter(periodOf(own), toDay(digest.weekEnd), -2);
  return isWhole ? digest : { ...digest, weeks: digest.weeks.slice(-1) };
}

/** Text whose dates and seasons stay on one line. */
function unbroken(text: string): (string | Html)[] {
  return text.split(/(\d{4}(?:-\d\d-|–)\d\d)/).map((part, i) => (i % 2 ? html`<span>${part}</span>` : part));
}

/** The questions that a region's page opens with. */
export function briefingList(data: RegionPage): Html | '' {
  const { region, status, outlook } = data;
  if (!data.digest) return '';
  const digest = withWholePeriods(data.digest, data);
  const findings = [
    howMuch(digest, region.population),
    outlook && howItCompares(outlook, earlierSeasons(data)),
    whereItHeads(digest, outlook, status.growth_rate),
    outlook && whenItPeaks(outlook),
    trustIn(data),
  ].flatMap((one) => one ?? []);
  return html`<dl id="briefing" class="findings">${findings.map(
    ({ question, answer, detail }) =>
      html`<div><dt>${question}</dt> <dd><strong>${unbroken(answer)}.</strong> ${unbroken(detail)}</dd></div> `,
  )}</dl>`;
}
