# COVID-19, which the papers' models were written for.
name: covid-19
generationDays: 5 # Ferretti et al. 2020
immunityDays: 180 # assumed
admittedShare: 0.016666666666666666 # assumed: 1 in 60
beds:
  icuShare: 0.35 # assumed
  wardDays: 8.3 # Franco et al. 2020
  icuDays: 14.7 # Franco et al. 2020
seasonal: false # assumed
paperRates: true # Yang et al. 2020. Delete this line for another disease, so that generationDays sets the model's rates.
