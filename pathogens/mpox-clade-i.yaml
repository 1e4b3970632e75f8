# Mpox of clade I, timed as it spread in households. For the clade IIb of 2022, see mpox.
# In a hospital, Marziano et al. found a generation time of 11.3 days, with a standard deviation of 2.7.
#
# Marziano et al. 2024, Emerg Infect Dis, doi:10.3201/eid3010.240665, as epiparameterDB has it
name: mpox-clade-i
generationDays: 17.2 # Marziano et al. 2024: 32 pairs in Sudan and the Central African Republic
generationSd: 9 # Marziano et al. 2024
latentDays: 9.8 # Marziano et al. 2024: the mean incubation period stands for it
incubationMaxDays: 21 # assumed: the limit in use, where Marziano et al. 2024 have 97.5% within 16.2 days
dispersion: 0.3 # assumed
caseFatality: 0.05 # Marziano et al. 2024: 1,000 deaths in 20,000 cases in the Democratic Republic of the Congo
immunityDays: 36500 # assumed: for life
severeDays: 14 # assumed
admittedShare: 0.1 # assumed: a third of infections are reported
beds:
  icuShare: 0.05 # assumed
  wardDays: 5 # assumed
  icuDays: 10 # assumed
seasonal: false # assumed
caveat: >-
  Clade I is also caught from animals, while the model has every case caught from a person, which raises Rt.
  Where it spreads by sexual contact, as clade Ib has, its generations are shorter, and mpox is the nearer choice.
