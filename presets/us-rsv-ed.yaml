# The share of emergency visits that are due to RSV in each US state: CDC's NSSP, as the RSV Forecast Hub publishes it, with its versions.
id: us-rsv-ed
prefix: rsv-ed
pathogen: rsv
places: places/us-states.csv
timeZone: America/New_York
hubTarget: wk inc rsv prop ed visits
feed:
  source: https://raw.githubusercontent.com/CDCgov/rsv-forecast-hub/main/target-data/time-series.parquet
  where: { target: wk inc rsv prop ed visits }
  unit: proportion
signals:
  admissions:
    where: { target: wk inc rsv hosp }
    unit: count
    series: admissions
    counts: weekly
