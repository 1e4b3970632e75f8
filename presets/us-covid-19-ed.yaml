# The share of emergency visits that are due to COVID-19 in each US state: CDC's NSSP, as the COVID-19 Forecast Hub publishes it, with its versions.
id: us-covid-19-ed
prefix: covid-ed
pathogen: covid-19
# Omicron's, after Park et al. (2023).
generationDays: 3
places: places/us-states.csv
timeZone: America/New_York
hubTarget: wk inc covid prop ed visits
feed:
  source: https://raw.githubusercontent.com/CDCgov/covid19-forecast-hub/main/target-data/time-series.parquet
  where: { target: wk inc covid prop ed visits }
  unit: proportion
signals:
  admissions:
    where: { target: wk inc covid hosp }
    unit: count
    series: admissions
    counts: weekly
