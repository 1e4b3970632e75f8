import { percent, whole } from '../../../base/text.js';
import type { Outbreak } from '../../present/flags/outbreak.js';

function chanceInWords(chance: number): string {
  return chance < 0.01 ? 'under 1%' : percent(chance);
}

/** What is said in place of a trend and an outlook once the cases have stopped; undefined while they go on. */
export function sinceLastCaseInWords(outbreak: Outbreak | null | undefined): string | undefined {
  if (typeof outbreak?.chanceOver !== 'number') return undefined;
  const { isOver, daysWithoutCase, chanceOver } = outbreak;
  return `${isOver ? 'at an end' : 'at zero'}, with none for ${whole(daysWithoutCase)} days; the chance that the outbreak is over is ${chanceInWords(chanceOver)}`;
}

/** What the chance that an outbreak is over rests on, and what an end still waits for. */
export function endCaveats({ isOver, isAbrupt, daysWithoutCase, waitingDays }: Outbreak): string {
  return [
    !isOver && daysWithoutCase < waitingDays && `An end is not declared before ${waitingDays} days without a case.`,
    'The chance assumes that every case is reported, and that none comes from elsewhere.',
    isAbrupt &&
      'The cases stopped abruptly, so it rests on the region\'s word, in "reportedUntil", that reporting went on.',
  ]
    .filter(Boolean)
    .join(' ');
}

function casesInWords(count: number): string {
  return `${whole(count)} case${count === 1 ? '' : 's'}`;
}

export function endSentence(outbreak: Outbreak): string {
  const { cases, firstCase, lastCase, daysWithoutCase, chanceOver } = outbreak;
  return `The outbreak is very likely over (${chanceInWords(chanceOver ?? 0)}). It had ${casesInWords(cases)} from ${firstCase} to ${lastCase}, and there has been none for ${whole(daysWithoutCase)} days. ${endCaveats(outbreak)}`;
}

/** Of cases that follow an end. If they are dated before it, as late reports are, the end was premature. */
export function returnSentence({ cases, firstCase, lastCase, previousCase }: Outbreak, endedWith?: string): string {
  return previousCase && (!endedWith || firstCase > endedWith)
    ? `The outbreak has returned, with ${casesInWords(cases)} since ${firstCase}. The last one before that was on ${previousCase}.`
    : `The outbreak can no longer be called over: its last case is now that of ${lastCase}.`;
}
