# Weekly influenza-like illness per 100,000 in European countries: ECDC's ERVISS, as RespiCast publishes it, with its weekly snapshots.
id: europe-ili
prefix: ili
pathogen: influenza
places: places/europe.csv
timeZone: Europe/Brussels
hubTarget: ILI incidence
feed:
  source: https://raw.githubusercontent.com/european-modelling-hubs/RespiCast-SyndromicIndicators/main/target-data/latest-ILI_incidence.csv
  snapshots: { source: "ERVISS/snapshots/{date}-ILI_incidence.csv", weekday: friday }
  unit: per-100k
