import { fold } from '../../base/text.js';
import { declared, SERIES, type SeriesName } from '../../core/series/names.js';

import type { Layout } from './layouts.js';

export type CountKind = 'cumulative' | 'daily' | 'weekly';

/** A header without case, accents, spaces or punctuation. */
export function keyOf(header: string): string {
  return fold(header).replaceAll(' ', '');
}

/** The columns that any English, Portuguese or Spanish file is searched for, likeliest first. */
export const COMMON_NAMES = {
  date: [
    'date',
    'data',
    'fecha',
    'datahora',
    'report date',
    'date reported',
    'date of report',
    'reporting date',
    'datetime',
    'timestamp',
    'target end date',
    'week ending',
    'week end',
    'week start',
    'week starting',
    'data notificacao',
    'data de notificacao',
    'fecha reporte',
    'fecha de reporte',
    'fecha notificacion',
    'day',
    'dia',
    'week',
    'semana',
    'time',
  ],
  place: [
    'place',
    'location',
    'lugar',
    'local',
    'localidade',
    'municipality',
    'municipio',
    'city',
    'cidade',
    'ciudad',
    'county',
    'district',
    'province',
    'provincia',
    'state',
    'estado',
    'uf',
    'ccaa',
    'comunidad',
    'departamento',
    'region',
    'regiao',
    'area',
    'area name',
    'country',
    'pais',
    'entity',
    'name',
    'nome',
    'nombre',
  ],
  value: ['value', 'observation', 'count', 'valor', 'total'],
  target: ['target', 'variable', 'variavel', 'indicator', 'indicador', 'metric', 'series', 'measure', 'type', 'tipo'],
  population: ['population', 'pop', 'populacao', 'poblacion', 'habitantes'],
} satisfies Partial<Layout>;

const KIND_WORDS: Record<CountKind, string> = {
  cumulative: 'cumulative|cumul|cum|accumulated|totales|totais|total|acumulad[oa]s?|acum|todate',
  weekly: 'weekly|semana(?:l|is|les)',
  daily: 'new|daily|incident|inc|nov[oa]s|nuev[oa]s|diari[oa]s?|pordia|perday',
};
const NEUTRAL =
  'number|numero|num|count|of|de|reported|notificados|confirmed|confirmad[oa]s|covid19|covid|index|indice|social';
const QUALIFIERS = `(?:${[...Object.values(KIND_WORDS), NEUTRAL].join('|')})*`;

const wholeName = SERIES.map((series) => new RegExp(`^n?${QUALIFIERS}(?:${declared(series).words})${QUALIFIERS}$`));

/** The series that a header names, with nothing else in it: `new_cases`, but not `new_cases_per_million`. */
export function seriesOfColumn(header: string): SeriesName | undefined {
  const key = keyOf(header);
  return key.length > 60 ? undefined : SERIES.find((_, i) => wholeName[i].test(key));
}

/** The series that a file's name or a target such as "wk inc death" mentions. */
export function seriesMentioned(text: string): SeriesName | undefined {
  const words = fold(text);
  // Alone, "confirmed" means cases.
  if (/confirmed deaths/.test(words)) return 'deaths';
  const named = SERIES.filter((series) => new RegExp(`\\b(?:${declared(series).words})\\b`).test(words));
  return named.length === 1 ? named[0] : undefined;
}

/** Whether a header or target says how it counts. "Total new cases" are new cases. */
export function kindMentioned(text: string): CountKind | undefined {
  const key = keyOf(text).replace(/confirmed|province/g, '');
  if (/cum/.test(key)) return 'cumulative';
  return (['weekly', 'daily', 'cumulative'] as const).find((kind) => new RegExp(KIND_WORDS[kind]).test(key));
}
