# A simulated region. Its data were drawn from the model with β 0.6, k 0.5, ε 0.4 and α 0.008; on 2024-05-10
# ε rises to 0.75, which this file does not say and the regime check finds. scripts/make-samples.ts writes them.
id: demo
name: Simulated sample
pathogen: covid-19
population: 40000000
elderShare: 0.18
feed: simulated-cases.csv
isolationFeed: simulated-isolation.csv

start: 2024-01-08
isolation: { date: 2024-02-12 }
protection:
  - { date: 2024-02-26 }

# No beds are counted here, so the file says how they fill.
beds:
  icuCapacity: 6000
  hospitalFatality: 0.25
  icuShare: 0.35
  wardDays: 8.3
  icuDays: 14.7

scenarios:
  plans:
    - name: reopen in two weeks
      actions:
        - { action: release, inDays: 14, share: 0.8 }
    - name: masks now
      actions:
        - { action: protect, inDays: 1, factor: 0.7 }
