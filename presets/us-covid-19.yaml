# Weekly COVID-19 admissions in each US state: CDC's NHSN, as the COVID-19 Forecast Hub publishes it, with its versions.
id: us-covid-19
prefix: covid
pathogen: covid-19
# Omicron's, after Park et al. (2023).
generationDays: 3
# Populations are FluSight's: auxiliary-data/locations.csv of cdcepi/FluSight-forecast-hub, at commit 03c1f69.
places: places/us-states.csv
timeZone: America/New_York
feed:
  source: https://raw.githubusercontent.com/CDCgov/covid19-forecast-hub/main/target-data/time-series.parquet
  where: { target: wk inc covid hosp }
  counts: weekly
signals:
  ed-visits:
    where: { target: wk inc covid prop ed visits }
    unit: proportion
  # The hub's file begins in November 2024. CDC's own has the same admissions from August 2020, to learn seasons from.
  nhsn:
    source: https://data.cdc.gov/resource/ua7e-t2fy.csv?$select=weekendingdate,jurisdiction,totalconfc19newadm&$limit=50000
    columns: { date: weekendingdate, place: jurisdiction, admissions: totalconfc19newadm }
    placeNames: abbreviation
    counts: weekly
