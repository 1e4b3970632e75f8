# Weekly RSV admissions in each US state: CDC's NHSN, as the RSV Forecast Hub publishes it, with its versions.
id: us-rsv
prefix: rsv
pathogen: rsv
# Populations are FluSight's: auxiliary-data/locations.csv of cdcepi/FluSight-forecast-hub, at commit 03c1f69.
places: places/us-states.csv
timeZone: America/New_York
feed:
  source: https://raw.githubusercontent.com/CDCgov/rsv-forecast-hub/main/target-data/time-series.parquet
  where: { target: wk inc rsv hosp }
  counts: weekly
signals:
  ed-visits:
    where: { target: wk inc rsv prop ed visits }
    unit: proportion
