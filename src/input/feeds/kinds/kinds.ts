import { gapsOf } from '../../../base/dates.js';
import type { EpirefitError } from '../../../base/errors.js';
import { lowest, median, sum } from '../../../base/numbers.js';
import { fold, quote, whole } from '../../../base/text.js';
import { type CountKind, kindSetFor } from '../../../core/settings/feed-schema.js';
import type { ReadContext } from '../findings.js';
import { seriesOfColumn, wordsOf } from '../header/column-names.js';
import type { Slot } from '../header/header.js';
import { isKnown } from '../parts/cells.js';
import type { Column } from '../parts/column.js';
import { problemAt } from '../problems.js';
import { type Claim, claimOf } from './claims.js';
import { type Evidence, evidenceOf } from './evidence.js';
import { carriesOver } from './overlap.js';

// The fourth step of reading: decide what one column's numbers count, from the settings, its name and the numbers.

export interface Decision {
  kind: CountKind;
  /** The feed's own settings gave it. */
  isSet: boolean;
  /** Neither they nor a name did. */
  isInferred: boolean;
  why: string;
}

const KIND_NAMES: Record<CountKind, string> = {
  cumulative: 'running totals',
  daily: 'new counts of a day',
  weekly: 'new counts of a week',
  new: 'new counts',
  'rolling-week': 'rolling seven-day sums',
  rows: 'a count of rows',
};

export function kindName(kind: CountKind): string {
  return KIND_NAMES[kind];
}

class Judge {
  private readonly values: number[][];
  private readonly evidence: Evidence;
  private readonly claim: Claim | undefined;
  private readonly slot: Slot;

  constructor(
    private readonly column: Column,
    private readonly spacing: number,
    private readonly context: ReadContext,
  ) {
    this.values = column.parts.map(({ cells }) => cells.filter(isKnown).map(({ value }) => value));
    this.evidence = evidenceOf(this.values, spacing < 7);
    const { slots, target } = context.table.header;
    this.slot = slots[column.slot];
    this.claim = this.slot.isNamed || target >= 0 ? claimOf(column.label) : undefined;
  }

  decide(sibling: Decision | undefined): Decision {
    const { options } = this.context.table.settings;
    const set = kindSetFor(options, this.column.series);
    if (set)
      return {
        kind: this.checkSetting(set, typeof options.counts === 'object'),
        isSet: true,
        isInferred: false,
        why: 'the feed\'s "counts" says so',
      };
    const told = this.byLayout() ?? this.byName();
    const { label, series } = this.column;
    if (/\bincidence\b(?! (num|count))/.test(wordsOf(label).join(' ')))
      this.context.findings.warn(
        'assumed',
        `${quote(label)} was read as counts, though an incidence is often a rate. If it is, it cannot be used; if not, set the feed's "counts".`,
        series,
      );
    return told
      ? { ...told, isSet: false, isInferred: false }
      : { ...this.byNumbers(sibling), isSet: false, isInferred: true };
  }

  private refusal(cause: string, kinds: string): EpirefitError {
    const { series, label, parts } = this.column;
    const line = parts.find(({ cells }) => cells.length)?.cells[0].line ?? 0;
    return problemAt(
      line,
      `${quote(label)} ${cause}`,
      `Set the feed's "counts" (or --counts) to ${kinds}; --counts ${series}=KIND sets this column alone.`,
    );
  }

  /** A person who accepts a release has seen the objection. */
  private object(cause: string, kinds: string): void {
    if (!this.context.table.settings.lenient) throw this.refusal(cause, kinds);
    this.context.findings.warn('assumed', `${quote(this.column.label)} ${cause}`, this.column.series);
  }

  /** How a stored region has read this column so far. It settles what the numbers leave open, and nothing more. */
  private get stored(): 'cumulative' | 'new' | undefined {
    const [first] = this.context.accepted?.(this.column.series) ?? [];
    return first && (first.days === 0 ? 'cumulative' : 'new');
  }

  private count(fits: (value: number) => boolean): number {
    return sum(this.values.map((all) => all.filter(fits).length));
  }

  /** Most have fractions. A model's estimates have them too, but are called what they estimate. */
  private get areRates(): boolean {
    const isFractional = this.count((value) => !Number.isInteger(value)) > this.count(Boolean) / 2;
    return isFractional && !seriesOfColumn(this.column.label) && !this.claim?.isFirm;
  }

  private get kinds(): string {
    return this.spacing > 7 ? 'cumulative or new' : 'cumulative, daily or weekly';
  }

  private get moves(): string {
    return `it rises ${whole(this.evidence.rises)} time(s) and falls ${whole(this.evidence.falls)}`;
  }

  /** Refuses a kind that the numbers speak against. A loose word yields to less evidence. */
  private checkNumbers(kind: CountKind, source: string, isFirm: boolean): void {
    const { says, rulesOutNew, rulesOutTotals, mayAccumulate } = this.evidence;
    const isInDoubt = mayAccumulate && this.spacing < 7 && this.stored !== 'new';
    const areTotals = isFirm ? rulesOutNew : says === 'cumulative' || isInDoubt;
    if (kind === 'cumulative' ? rulesOutTotals : areTotals)
      this.object(
        `holds ${kindName(kind)} by ${source}, but ${kindName(kind === 'cumulative' ? 'new' : 'cumulative')} by its numbers: ${this.moves}.`,
        this.kinds,
      );
  }

  /** Weekly figures on every day overlap, unless they are zeros with the week's count on one day. */
  private get overlaps(): boolean {
    const days = this.column.parts.flatMap(({ cells }) => gapsOf(cells.filter(isKnown).map(({ day }) => day)));
    return median(days) === 1 && this.count(Boolean) > this.count(() => true) / 2;
  }

  private checkSetting(kind: CountKind, isOwn: boolean): CountKind {
    const { label, series } = this.column;
    if (kind === 'weekly' && this.overlaps)
      this.object('has a value every day, so it cannot hold one count a week.', 'rolling-week or daily');
    if (['daily', 'weekly', 'rolling-week'].includes(kind) && this.context.calendar.period === 'month')
      throw this.refusal(`is dated by months, so it cannot hold ${kindName(kind)}.`, this.kinds);
    if (!isOwn && kind !== 'rolling-week' && kind !== 'rows') {
      this.checkNumbers(kind, 'the feed\'s "counts"', true);
      if (this.claim?.kind === 'rolling-week' && kind === 'daily')
        this.object('is named as a seven-day sum.', 'rolling-week');
    }
    if (this.claim?.kind === 'other' || this.areRates)
      this.context.findings.warn(
        'assumed',
        `${quote(label)} ${this.claim?.what ? `is named as ${this.claim.what}` : 'holds fractions, as rates do'}, but was read as ${kindName(kind)} because "counts" says so.`,
        series,
      );
    if (kind === 'daily' && this.spacing >= 7)
      this.context.findings.warn(
        'assumed',
        `The dates are ${this.spacing} days apart, but "counts" says that each value is one day's. If it covers them all, set "counts" to new.`,
        series,
      );
    return kind;
  }

  private byLayout(): Pick<Decision, 'kind' | 'why'> | undefined {
    const { layout, target } = this.context.table.header;
    const isOverruled =
      target >= 0 && this.claim && this.claim.kind !== 'new' && (this.claim.kind !== 'weekly' || this.overlaps);
    // A layout with targets may hold anything.
    if (!this.slot.isDeclared || !layout.counts || isOverruled || (target >= 0 && this.areRates)) return undefined;
    // A publisher's small places have many corrections, so only a long record overrules it.
    // And a total of cases that have no place yet rightly falls as they are given one.
    const isUnplaced = this.column.parts.every(({ name }) => /^(ignorado|unknown|unassigned)$/.test(fold(name)));
    if (this.evidence.rises >= 20 && !isUnplaced)
      this.checkNumbers(layout.counts, `the layout of ${layout.name}`, true);
    return {
      kind: this.claim?.kind === 'weekly' && target >= 0 ? 'weekly' : layout.counts,
      why: `the layout of ${layout.name} says so`,
    };
  }

  private refuseOther(what: string): never {
    const { label, series, parts } = this.column;
    throw problemAt(
      parts[0].cells[0]?.line ?? 0,
      `${quote(label)} holds ${what}, not counts of ${series}.`,
      `Choose counts with the feed's "columns" or "where" (or --column, --where). If these are counts after all, set "counts" (or --counts).`,
    );
  }

  private byName(): Pick<Decision, 'kind' | 'why'> | undefined {
    const { claim, column, context } = this;
    if (claim?.kind === 'other') this.refuseOther(claim.what ?? '');
    if (context.table.percentages.has(column.slot) && context.table.header.target < 0) this.refuseOther('percentages');
    if (claim?.kind === 'average') {
      context.findings.warn(
        'assumed',
        `${quote(column.label)} is an average. It lags the counts and hides their noise, so the forecast is late and too sure: read the counts if the feed has them.`,
        column.series,
      );
      return { kind: 'daily', why: 'its name says that it is an average' };
    }
    if (this.areRates) this.refuseOther('fractions, as rates do');
    if (!claim) return undefined;
    if (claim.kind === 'rolling-week' || claim.kind === 'weekly') {
      if (this.overlaps)
        throw this.refusal(
          'is named by the week but has a value every day, as a rolling seven-day sum does.',
          "rolling-week, or to daily if each is one day's",
        );
    }
    const kind = claim.kind === 'rolling-week' ? 'weekly' : claim.kind;
    this.checkNumbers(kind, 'its name', claim.isFirm);
    return { kind, why: `its name says so, and ${this.moves}` };
  }

  private checkOverlap(): void {
    const { label, series } = this.column;
    const rolling = this.spacing === 1 ? carriesOver(lowest(this.values, (all) => -sum(all))) : undefined;
    const cause = 'moves more smoothly than new counts do, like seven-day sums or active cases.';
    if (rolling === 'plainly' && !this.stored) this.object(cause, 'rolling-week, or to daily if they are new counts');
    else if (rolling)
      this.context.findings.warn('assumed', `${quote(label)} ${cause} Check it, and set the feed's "counts".`, series);
  }

  /** A town's deaths are too few to tell. They count as the column beside them does, if that is named as plainly. */
  private like(kind: CountKind | undefined): boolean {
    const { says, rulesOutTotals, mayAccumulate } = this.evidence;
    if (kind !== 'cumulative') return kind !== undefined && !says && !mayAccumulate;
    return !says || (says === 'new' && !rulesOutTotals && this.values.every((all) => all.every((value) => value < 10)));
  }

  private byNumbers(sibling: Decision | undefined): Pick<Decision, 'kind' | 'why'> {
    const { says } = this.evidence;
    const beside = sibling?.isInferred ? sibling.kind : this.context.table.header.layout.counts;
    if (beside && this.like(beside))
      return { kind: beside, why: 'its numbers are too few to tell, and those beside it are' };
    if (says === 'new') this.checkOverlap();
    if (says) return { kind: says, why: `it ${says === 'new' ? 'often' : 'hardly ever'} falls: ${this.moves}` };
    if (this.stored) return { kind: this.stored, why: 'it has been so far, though its numbers could be either kind' };
    if (this.values.every((all) => !all.some(Boolean))) return { kind: 'new', why: 'it is all zeros' };
    throw this.refusal('is ambiguous: it could hold running totals or new counts.', this.kinds);
  }
}

/** `spacing` is the usual number of days between the column's dates; `sibling` was decided for the column before. */
export function decideKind(
  column: Column,
  spacing: number,
  sibling: Decision | undefined,
  context: ReadContext,
): Decision {
  if (context.table.header.shape === 'line-list')
    return { kind: 'rows', isSet: true, isInferred: false, why: 'each row is one' };
  const decision = new Judge(column, spacing, context).decide(sibling);
  if (decision.isInferred)
    context.findings.warn(
      'assumed',
      `${quote(column.label)} was read as ${kindName(decision.kind)}, since ${decision.why.replace(/: it rises.*/, '')}. The feed's "counts" overrides this.`,
      column.series,
    );
  return decision;
}
