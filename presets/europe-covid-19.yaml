# Weekly COVID-19 admissions in European countries: ECDC's ERVISS, as RespiCast publishes it, with its weekly snapshots.
id: europe-covid-19
prefix: covid
pathogen: covid-19
# Omicron's, after Park et al. (2023).
generationDays: 3
# Populations are those of 2024, rounded to ten thousand.
places: places/europe.csv
timeZone: Europe/Brussels
feed:
  source: https://raw.githubusercontent.com/european-modelling-hubs/RespiCast-Covid19/main/target-data/latest-hospital_admissions.csv
  snapshots: { source: "ERVISS/snapshots/{date}-hospital_admissions.csv", weekday: friday }
  counts: weekly
