# The share of emergency visits that are due to influenza in each US state: CDC's NSSP, as the FluSight hub publishes it, with its versions.
id: us-influenza-ed
prefix: flu-ed
pathogen: influenza
places: places/us-states.csv
timeZone: America/New_York
hubTarget: wk inc flu prop ed visits
feed:
  source: https://raw.githubusercontent.com/cdcepi/FluSight-forecast-hub/main/target-data/time-series.csv
  where: { target: wk inc flu prop ed visits }
  # As in us-influenza.yaml.
  versionLagDays: 4
  unit: proportion
signals:
  admissions:
    where: { target: wk inc flu hosp }
    unit: count
    series: admissions
    counts: weekly
