# Six simulated places with a winter virus, and their total, in one weekly feed that carries its own versions. scripts/make-samples.ts writes it.
id: demo-flu
prefix: demo
pathogen: influenza
places: simulated-places.csv
feed: simulated-admissions.csv
