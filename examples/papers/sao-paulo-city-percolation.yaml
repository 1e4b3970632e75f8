# São Paulo city as in Franco et al., with the schedule of their Table IV. The model's defaults are their fitted values.
# The tables and series are the authors' and are not shipped: see docs/papers.md, and copy this file beside them.
name: São Paulo city
pathogen: covid-19
model: percolation
timeZone: America/Sao_Paulo
start: 2020-01-30
feed: nowcasting_diario_srag_2021_05_17.csv
deathFeed: nowcasting_diario_obitos_srag_2021_05_17.csv
beds: { wardCapacity: 3000, icuCapacity: 5000, admittedShare: 1, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 }

tables:
  population: population_sao_paulo_city_2020.csv
  symptomatic: symptomatic_share.csv
  hospitalisedPercent: ihr.csv
  icuPercent: prob_icu.csv
  wardFatality: { file: ihfr.csv, column: obito.Hosp }
  icuFatality: { file: ihfr.csv, column: obito.UTI }
  deaths: { file: mortality.csv, column: mort_2018 }
  births: { file: births.csv, column: Brasil }
  referencePopulation: population_brazil_states_2018.csv # with no column named, all are summed
  home: contacts_home.csv
  work: contacts_work.csv
  school: contacts_school.csv
  other: contacts_other.csv

interventions:
  - { kind: selfIsolation, from: 2020-03-24, to: 2020-08-31, coverage: 0.7 }
  - { kind: distancing, from: 2020-03-18, to: 2020-05-31, coverage: 0.7 }
  - { kind: distancing, from: 2020-06-01, to: 2020-06-30, coverage: 0.59 }
  - { kind: distancing, from: 2020-07-01, to: 2020-08-31, coverage: 0.45 }
  - { kind: schoolClosure, from: 2020-03-21, to: 2020-08-31, coverage: 0.95 }
  - { kind: masks, from: 2020-03-19, to: 2020-05-31, coverage: 0.2 }
  - { kind: masks, from: 2020-06-01, to: 2020-06-30, coverage: 0.35 }
  - { kind: masks, from: 2020-07-01, to: 2020-08-31, coverage: 0.42 }
  - { kind: homeWorking, from: 2020-03-16, to: 2020-05-31, coverage: 0.6 }
  - { kind: homeWorking, from: 2020-06-01, to: 2020-06-30, coverage: 0.48 }
  - { kind: homeWorking, from: 2020-07-01, to: 2020-08-31, coverage: 0.36 }
  - { kind: cocooning, from: 2020-03-14, to: 2020-05-31, coverage: 0.1 }
  - { kind: cocooning, from: 2020-06-01, to: 2020-06-30, coverage: 0.4 }
  - { kind: cocooning, from: 2020-07-01, to: 2020-07-31, coverage: 0.5 }
  - { kind: cocooning, from: 2020-08-01, to: 2020-08-31, coverage: 0.6 }
  - { kind: travelBan, from: 2020-03-19, to: 2020-08-31 }

stages:
  weeks: { from: 2020-03-29, to: 2020-08-30 }
  starts: { from: 2020-01-10, to: 2020-02-24 }
