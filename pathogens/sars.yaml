# The SARS of 2003. For SARS-CoV-2, see covid-19.
#
# Lipsitch et al. 2003, Science 300:1966, as EpiEstim's SARS2003 has it
# Lessler et al. 2009, Lancet Infect Dis, doi:10.1016/S1473-3099(09)70069-6, as the epiparameter library has it
# Althaus 2015, Lancet Infect Dis, doi:10.1016/S1473-3099(15)70135-0
# WHO 2003, SARS update 49, of 7 May
name: sars
generationDays: 8.4 # Lipsitch et al. 2003: the serial interval stands for it
generationSd: 3.8 # Lipsitch et al. 2003
latentDays: 4 # Lessler et al. 2009: the median incubation period stands for it
incubationMaxDays: 10 # WHO 2003
dispersion: 0.16 # Althaus 2015, who quotes it beside Ebola's
caseFatality: 0.145 # WHO 2003: 14% to 15%
immunityDays: 3650 # assumed
severeDays: 23 # assumed
admittedShare: 0.32 # assumed: a third of infections are reported
beds:
  icuShare: 0.2 # assumed
  wardDays: 21 # assumed
  icuDays: 14 # assumed
seasonal: false # assumed
