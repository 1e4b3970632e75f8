# Respiratory syncytial virus.
name: rsv
generationDays: 7.5 # Vink et al. 2014: the serial interval in households stands for it
latentDays: 4.4 # Lessler et al. 2009: the median incubation period stands for it
immunityDays: 200 # Weber et al. 2001
severeDays: 4 # assumed
admittedShare: 0.003 # assumed
beds:
  icuShare: 0.17 # assumed
  wardDays: 4 # assumed
  icuDays: 7 # assumed
seasonal: true # assumed
