# Weekly influenza admissions in each US state: CDC's NHSN, as the FluSight hub publishes it.
id: flu
pathogen: influenza
# Populations are the US Census Bureau's estimates for July 2023.
places: places/us-states.csv
timeZone: America/New_York
feed:
  source: https://raw.githubusercontent.com/cdcepi/FluSight-forecast-hub/main/target-data/target-hospital-admissions.csv
  series: admissions
  counts: weekly
