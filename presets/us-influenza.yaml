# Weekly influenza admissions in each US state: CDC's NHSN, as the FluSight hub publishes it, with its versions.
id: us-influenza
prefix: flu
pathogen: influenza
# Populations are FluSight's: auxiliary-data/locations.csv of cdcepi/FluSight-forecast-hub, at commit 03c1f69.
places: places/us-states.csv
timeZone: America/New_York
feed:
  source: https://raw.githubusercontent.com/cdcepi/FluSight-forecast-hub/main/target-data/time-series.csv
  where: { target: wk inc flu hosp }
  # Until July 2025, a version was dated by its last Saturday. It came out on the Wednesday after, at the earliest.
  versionLagDays: 4
  series: admissions
  counts: weekly
signals:
  ed-visits:
    where: { target: wk inc flu prop ed visits }
    unit: proportion
  # ILINet from 2010 to 2023, to learn seasons from, as the Reich Lab's flusion keeps it.
  ilinet:
    source: https://raw.githubusercontent.com/reichlab/flusion/bb840fc75a21430d5cd97214f5c913038edff466/data-raw/influenza-ilinet/ilinet_state.csv
    columns: { date: week_start, place: region, levels: unweighted_ili }
    weekDate: start
    unit: percent
