# A simulated city for the percolation model. Its tables are smooth, invented curves, and its weekly data were drawn
# from the model with the parameters below. scripts/make-samples.ts writes them.
id: simulated-city
name: Simulated city
pathogen: covid-19
model: percolation
start: 2024-01-15
feed: simulated-weeks.csv
beds: { wardCapacity: 2500, icuCapacity: 2000, admittedShare: 1, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 }
parameters: { infectionChance: 0.04, threshold: 0.5, steepness: 6 }

tables:
  population: { file: simulated-ages.csv, column: population }
  symptomatic: { file: simulated-ages.csv, column: symptomatic }
  hospitalisedPercent: { file: simulated-ages.csv, column: hospitalised_percent }
  icuPercent: { file: simulated-ages.csv, column: icu_percent }
  wardFatality: { file: simulated-ages.csv, column: ward_fatality }
  icuFatality: { file: simulated-ages.csv, column: icu_fatality }
  home: simulated-contacts-home.csv
  work: simulated-contacts-work.csv
  school: simulated-contacts-school.csv
  other: simulated-contacts-other.csv

interventions:
  - { kind: selfIsolation, from: 2024-03-18, coverage: 0.6 }
  - { kind: schoolClosure, from: 2024-03-18, to: 2024-06-30, coverage: 0.9 }
  - { kind: homeWorking, from: 2024-03-11, to: 2024-05-19, coverage: 0.6 }
  - { kind: homeWorking, from: 2024-05-20, coverage: 0.4 }
  - { kind: distancing, from: 2024-03-18, to: 2024-05-19, coverage: 0.7 }
  - { kind: distancing, from: 2024-05-20, coverage: 0.5 }
  - { kind: masks, from: 2024-04-01, coverage: 0.3 }
  - { kind: cocooning, from: 2024-04-01, coverage: 0.3 }
  - { kind: travelBan, from: 2024-03-18 }

stages:
  weeks: { from: 2024-03-10, to: 2024-07-28 }
  starts: { from: 2024-01-10, to: 2024-01-20 }
