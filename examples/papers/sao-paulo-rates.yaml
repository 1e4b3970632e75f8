# São Paulo State as in the paper on isolation and release at continuous rates: the middle column of its Table 5.
# The model's defaults are its Table 2.
id: sao-paulo-rates
name: São Paulo State, isolation at rates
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
  ageing: 0.0000067
isolationRates:
  - { date: 2020-03-24, rate: 0.035 }
releaseRates:
  - { date: 2020-04-22, rate: 0.035 }
stages:
  beta: { from: 2020-02-26, to: 2020-04-05 }
  alpha: { from: 2020-03-16, to: 2020-04-05 }
  delta: 0
  # The paper's second way to α, from the share of severe elder cases who die:
  # targetFatality: 0.1
