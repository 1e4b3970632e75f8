alter table refit.bands
  drop constraint bands_period_check,
  add constraint bands_period_check check (period in ('day', 'week', 'month'));
