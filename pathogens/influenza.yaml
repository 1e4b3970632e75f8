# Seasonal influenza. For a new strain, see pandemic-influenza.
name: influenza
generationDays: 3.2 # Chan et al. 2024
latentDays: 1.4 # Lessler et al. 2009: the median incubation period stands for it
immunityDays: 1460 # Truscott et al. 2009
severeDays: 4 # assumed
admittedShare: 0.007 # assumed
beds:
  icuShare: 0.17 # assumed
  wardDays: 4 # assumed
  icuDays: 7 # assumed
seasonal: true # assumed
