# Mpox of clade IIb, as it spread in 2022. For clade I, see mpox-clade-i.
#
# Madewell et al. 2023, Emerg Infect Dis, doi:10.3201/eid2904.221622, whose preprint's figures epiparameterDB has
# Ponce et al. 2024, Emerg Infect Dis, doi:10.3201/eid3006.231095
name: mpox
generationDays: 8.5 # Madewell et al. 2023: the serial interval stands for it; Ponce et al. 2024 pool 8.7
generationSd: 5 # Madewell et al. 2023
latentDays: 5.6 # Madewell et al. 2023: the mean incubation period stands for it
incubationMaxDays: 21 # Madewell et al. 2023: symptoms usually start within three weeks
dispersion: 0.3 # assumed
caseFatality: 0.002 # assumed
immunityDays: 36500 # assumed: for life
severeDays: 14 # assumed
admittedShare: 0.023 # assumed: a third of infections are reported
beds:
  icuShare: 0.05 # assumed
  wardDays: 5 # assumed
  icuDays: 10 # assumed
seasonal: false # assumed
caveat: >-
  Mpox can spread within a small network of close contacts, while the model mixes everyone.
  Give the size of the group at risk as the population, or the model will overstate how far it can go.
