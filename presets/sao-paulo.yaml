# São Paulo State as in Yang, Lombardi, Castro and Yang (2020). The model's defaults are its published values.
# Both feeds have ended; --as-of replays them.
id: sao-paulo
name: São Paulo State
pathogen: covid-19
population: 44600000
elderShare: 0.152466 # 6.8 million people
timeZone: America/Sao_Paulo

# Fundação SEADE and SES-SP.
feed: https://raw.githubusercontent.com/seade-R/dados-covid-sp/master/data/sp.csv
# SIMI-SP and IPT publish dated downloads with no fixed address, at
# https://www.saopaulo.sp.gov.br/planosp/simi/dados-abertos/. This is a third party's copy of the one of 2021-05-16.
isolationFeed: https://raw.githubusercontent.com/gabrielriqu3ti/COVID-19/ede4bd58acfe898bfcea8671c81bb648809883a2/data/20210516_isolamento.csv

start: 2020-02-26
parameters:
  ageing: 0.0000067
isolation: { date: 2020-03-24, share: 0.53 }
protection:
  - { date: 2020-04-04, factor: 0.5 }

# Deaths for each admission and the ICU's share are assumed. The stays are those of Franco et al.
beds: { hospitalFatality: 0.25, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 }

stages:
  beta: { from: 2020-02-26, to: 2020-04-03 }
  k: { from: 2020-03-24, to: 2020-04-12 }
  isolationIndex: { from: 2020-03-24, to: 2020-05-03 }
  epsilon:
    - { from: 2020-04-04, to: 2020-05-07 }
  alpha: { from: 2020-03-16, to: 2020-05-20 }
