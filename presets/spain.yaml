# Spain as in Yang, Lombardi, Castro and Yang (2020). The feed has ended; --as-of replays it.
id: spain
name: Spain
pathogen: covid-19
population: 47400000
elderShare: 0.258017 # 12.23 million people
timeZone: Europe/Madrid

# ISCIII, through Datadista: PCR-confirmed cases and deaths, summed over the 19 regions.
feed: https://raw.githubusercontent.com/datadista/datasets/master/COVID%2019/ccaa_covid19_datos_isciii.csv

start: 2020-01-31
parameters:
  transmission: 0.67
  elderSusceptibility: 1.1
  elderMortality: 0.0105
  youngMortalityRatio: 0.05
  lifeYears: 83.4
  ageing: 0.0000067
# The paper dates the lockdown 16 March, but its figures need the pulse on day 44.
isolation: { date: 2020-03-15, share: 0.9 }
protection:
  - { date: 2020-03-24, factor: 0.5 }
contactReduction:
  - { date: 2020-03-15, factor: 1.5 }
  - { date: 2020-03-24, factor: 11.5 }

# Deaths for each admission and the ICU's share are assumed. The stays are those of Franco et al.
beds: { hospitalFatality: 0.25, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 }

stages:
  fixed: [k, epsilon]
  beta: { from: 2020-01-31, to: 2020-03-21 }
  omega:
    - { from: 2020-03-22, to: 2020-03-28 }
    - { from: 2020-03-24, to: 2020-05-20 }
  alpha: { from: 2020-03-08, to: 2020-05-20 }
