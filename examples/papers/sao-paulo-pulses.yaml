# São Paulo State as in the paper on isolation in pulses. Its table of parameters is not in the supplement:
# these are the rates paper's, with the changes that reproduce its results.
id: sao-paulo-pulses
name: São Paulo State, isolation in pulses
pathogen: covid-19
model: isolation-release
population: 44600000
elderShare: 0.152466
timeZone: America/Sao_Paulo
feed: https://raw.githubusercontent.com/seade-R/dados-covid-sp/master/data/sp.csv
# Deaths for each admission and the ICU's share are assumed. The stays are those of Franco et al.
beds: { hospitalFatality: 0.25, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 }
start: 2020-02-26
parameters:
  transmission: 0.75
  incubation: 0.2
  onset: 0.25
  relapse: 0
  youngMortalityRatio: 0.2
  ageing: 0.0000067
isolation: { date: 2020-03-24, share: 0.5 }
