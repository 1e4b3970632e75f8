import type { SeriesName } from '../../../core/series/names.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';

/**
 * A publisher's layout. Column names are compared without case, accents or punctuation.
 * Each series may list its columns: of several, the one with the most values is read, the first on a tie.
 */
export interface Layout extends Partial<Record<SeriesName, string[]>> {
  name: string;
  /** The layout is recognised by a header that has all of these. */
  signature: string[];
  /** Absent where the dates are the column headers. */
  date?: string[];
  /** The place's name, then its other names and codes. */
  place?: string[];
  /** A row with no subdivision is the rest of its place, and never the total. */
  blankIsPart?: boolean;
  /** A name or code of the row that totals all the others. */
  total?: string[];
  /** The places make up one whole, so their sum means something. */
  onePopulation?: boolean;
  /** Folded names of that whole, where they resemble a place's. */
  whole?: string[];
  /** Full names for the place codes. */
  aliases?: Record<string, string>;

  /** A column whose series is named by `target`, by the feed's role or by the file's name. */
  value?: string[];
  target?: string[];
  /** The series of `value` where nothing names one. */
  series?: ReadOptions['series'];
  /** The date on which a row's value was published. The latest counts. */
  version?: string[];
  /** The headers of what was added to `value` so many days later, or more than so many. */
  delayed?: RegExp;
  population?: string[];
  elders?: string[];
  /** What the layout's own columns count. */
  counts?: 'cumulative' | 'new' | 'weekly';

  /** Its rows come in no order of date. */
  isUnordered?: boolean;
  dateOrder?: ReadOptions['dateOrder'];
  year?: number;
}

const BRAZILIAN_STATES = {
  AC: 'Acre',
  AL: 'Alagoas',
  AM: 'Amazonas',
  AP: 'Amapá',
  BA: 'Bahia',
  CE: 'Ceará',
  DF: 'Distrito Federal',
  ES: 'Espírito Santo',
  GO: 'Goiás',
  MA: 'Maranhão',
  MG: 'Minas Gerais',
  MS: 'Mato Grosso do Sul',
  MT: 'Mato Grosso',
  PA: 'Pará',
  PB: 'Paraíba',
  PE: 'Pernambuco',
  PI: 'Piauí',
  PR: 'Paraná',
  RJ: 'Rio de Janeiro',
  RN: 'Rio Grande do Norte',
  RO: 'Rondônia',
  RR: 'Roraima',
  RS: 'Rio Grande do Sul',
  SC: 'Santa Catarina',
  SE: 'Sergipe',
  SP: 'São Paulo',
  TO: 'Tocantins',
};

const SPANISH_REGIONS = { date: ['fecha'], place: ['ccaa', 'cod_ine'], total: ['00', '0'], onePopulation: true };

const DHIS2: Omit<Layout, 'signature'> = {
  name: 'DHIS2 analytics',
  value: ['value'],
  counts: 'new',
  isUnordered: true,
};

export const LAYOUTS: readonly Layout[] = [
  {
    name: 'SEADE state',
    signature: ['datahora', 'casos_acum'],
    date: ['datahora'],
    cases: ['casos_acum'],
    deaths: ['obitos_acum'],
    counts: 'cumulative',
  },
  // Used only until May 2020. Its running total is 0 on days with no new case.
  {
    name: 'SEADE state, first layout',
    signature: ['data', 'total de casos', 'casos por dia'],
    date: ['data'],
    cases: ['casos por dia'],
    deaths: ['obitos por dia'],
    counts: 'new',
    year: 2020,
  },
  {
    name: 'SEADE municipal',
    signature: ['nome_munic', 'datahora'],
    date: ['datahora'],
    place: ['nome_munic', 'codigo_ibge'],
    whole: ['sao paulo'],
    onePopulation: true,
    cases: ['casos'],
    deaths: ['obitos'],
    population: ['pop'],
    elders: ['pop_60'],
    counts: 'cumulative',
  },
  {
    name: 'SEADE hospitals',
    signature: ['datahora', 'nome_drs', 'internacoes_ultimo_dia'],
    date: ['datahora'],
    place: ['nome_drs'],
    total: ['estado de sao paulo'],
    whole: ['sao paulo'],
    onePopulation: true,
    admissions: ['internacoes_ultimo_dia'],
    ward: ['pacientes_enf_ultimo_dia'],
    icu: ['pacientes_uti_ultimo_dia'],
    population: ['pop'],
    counts: 'new',
  },
  {
    name: 'SIMI-SP',
    signature: ['municipio1', 'data'],
    date: ['data'],
    place: ['municipio1', 'codigo municipio ibge'],
    total: ['35'],
    whole: ['sao paulo'],
    isolation: ['media de indice de isolamento'],
    population: ['populacao estimada 2020'],
    dateOrder: 'dmy',
    year: 2020,
  },
  {
    name: 'ISCIII',
    signature: ['fecha', 'ccaa', 'pcr+'],
    ...SPANISH_REGIONS,
    cases: ['pcr+'],
    deaths: ['fallecidos'],
    counts: 'cumulative',
    dateOrder: 'dmy',
  },
  {
    name: 'ISCIII by date of diagnosis',
    signature: ['fecha', 'ccaa', 'num_casos'],
    ...SPANISH_REGIONS,
    cases: ['num_casos'],
    counts: 'new',
  },
  {
    name: 'Datadista regional',
    signature: ['fecha', 'cod_ine', 'ccaa', 'total'],
    ...SPANISH_REGIONS,
    value: ['total'],
  },
  {
    name: 'Datadista national',
    signature: ['fecha', 'altas', 'fallecimientos'],
    date: ['fecha'],
    cases: ['casos_pcr', 'casos_total', 'casos'],
    deaths: ['fallecimientos'],
    counts: 'cumulative',
    dateOrder: 'dmy',
  },
  {
    name: 'JHU counties',
    signature: ['admin2', 'province_state', 'country_region', 'lat'],
    place: ['province_state'],
    onePopulation: true,
    population: ['population'],
    counts: 'cumulative',
    dateOrder: 'mdy',
  },
  {
    name: 'JHU',
    signature: ['province/state', 'country/region', 'lat'],
    place: ['country/region'],
    blankIsPart: true,
    counts: 'cumulative',
    dateOrder: 'mdy',
  },
  {
    name: 'ECDC',
    signature: ['daterep', 'countriesandterritories'],
    date: ['daterep'],
    place: ['countriesandterritories', 'geoid', 'countryterritorycode'],
    cases: ['cases'],
    deaths: ['deaths'],
    population: ['popdata2020', 'popdata2019', 'popdata2018'],
    counts: 'new',
    dateOrder: 'dmy',
  },
  // Its "totale_positivi" are the active cases.
  {
    name: 'Protezione Civile',
    signature: ['data', 'stato', 'nuovi_positivi', 'deceduti', 'totale_casi'],
    date: ['data'],
    place: ['denominazione_regione'],
    onePopulation: true,
    cases: ['totale_casi'],
    deaths: ['deceduti'],
    ward: ['ricoverati_con_sintomi'],
    icu: ['terapia_intensiva'],
    counts: 'cumulative',
  },
  {
    name: 'wcota',
    signature: ['date', 'state', 'city', 'totalcases'],
    date: ['date'],
    place: ['state'],

    onePopulation: true,
    aliases: BRAZILIAN_STATES,
    cases: ['totalcases'],
    deaths: ['deaths'],
    counts: 'cumulative',
  },
  {
    name: 'Ministério da Saúde',
    signature: ['estado', 'data', 'casosacumulado'],
    date: ['data'],
    place: ['estado', 'coduf'],
    onePopulation: true,
    aliases: BRAZILIAN_STATES,
    cases: ['casosacumulado'],
    deaths: ['obitosacumulado'],
    population: ['populacaotcu2019'],
    counts: 'cumulative',
  },
  {
    name: 'NYT counties',
    signature: ['date', 'county', 'state', 'fips'],
    date: ['date'],
    place: ['state'],

    onePopulation: true,
    cases: ['cases'],
    deaths: ['deaths'],
    counts: 'cumulative',
  },
  {
    name: 'NYT',
    signature: ['date', 'state', 'fips'],
    date: ['date'],
    place: ['state', 'fips'],
    onePopulation: true,
    cases: ['cases'],
    deaths: ['deaths'],
    counts: 'cumulative',
  },
  {
    name: 'OWID',
    signature: ['iso_code', 'location', 'date', 'total_cases'],
    date: ['date'],
    place: ['location', 'iso_code'],
    cases: ['total_cases'],
    deaths: ['total_deaths'],
    population: ['population'],
    counts: 'cumulative',
  },
  {
    name: 'WHO',
    signature: ['date_reported', 'country_code', 'country'],
    date: ['date_reported'],
    place: ['country', 'country_code'],
    cases: ['cumulative_cases'],
    deaths: ['cumulative_deaths'],
    counts: 'cumulative',
  },
  {
    name: 'Observatório COVID-19 BR',
    signature: ['data', 'n.casos', 'estimate.merged'],
    date: ['data'],
    value: ['estimate.merged'],
    series: 'cases',
    counts: 'weekly',
  },
  {
    name: 'reporting triangle',
    signature: ['date', 'value_0d', 'value_1d'],
    date: ['date'],
    place: ['location'],
    value: ['value_0d'],
    delayed: /^value[\s_.-]*(>?)\s*(\d+)\s*d$/i,
    counts: 'new',
  },
  { ...DHIS2, signature: ['pe', 'value'], date: ['pe'], place: ['ou', 'ou id'], target: ['dx'] },
  {
    ...DHIS2,
    signature: ['period', 'organisation unit', 'value'],
    date: ['period'],
    place: ['organisation unit'],
    target: ['data'],
  },
  {
    name: 'hubverse target data',
    signature: ['location', 'target'],
    date: ['target_end_date', 'date', 'truth_date'],
    place: ['location', 'location_name'],
    target: ['target'],
    value: ['observation', 'value', 'oracle_value'],
    version: ['as_of'],
    counts: 'new',
  },
];
