# Middle East respiratory syndrome, timed as it spread in South Korea's hospitals in 2015.
# In a Saudi outbreak of 23 cases, the median serial interval was 7.6 days (Assiri et al. 2013, as epiparameterDB has it).
#
# Cowling et al. 2015, Euro Surveill, doi:10.2807/1560-7917.ES2015.20.25.21163, as epiparameterDB has it
# Kucharski and Althaus 2015, Euro Surveill, doi:10.2807/1560-7917.ES2015.20.25.21167
# Cauchemez et al. 2016, Proc Natl Acad Sci 113:9081
name: mers
generationDays: 12.6 # Cowling et al. 2015: the serial interval stands for it
generationSd: 2.8 # Cowling et al. 2015
latentDays: 6.7 # Cowling et al. 2015: the mean incubation period stands for it
incubationMaxDays: 14 # assumed: the limit in use
dispersion: 0.26 # Kucharski and Althaus 2015, as its first author quotes it
caseFatality: 0.33 # Cauchemez et al. 2016: a third
immunityDays: 1095 # assumed
severeDays: 14 # assumed
admittedShare: 0.27 # assumed: a third of infections are reported
beds:
  icuShare: 0.45 # assumed
  wardDays: 12 # assumed
  icuDays: 12 # assumed
seasonal: false # assumed
caveat: >-
  Many cases of MERS are caught from camels, while the model has every case caught from a person.
  Such spillovers raise Rt, and can begin a new outbreak after this one has ended.
