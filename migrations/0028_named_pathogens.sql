-- Earlier releases took a region without a pathogen for COVID-19. It now names it: as stored, in each of its runs, and in
-- the settings that a trial would bring back.
update refit.regions set definition = definition || '{"pathogen": "covid-19"}' where not definition ? 'pathogen';
update refit.runs set definition = definition || '{"pathogen": "covid-19"}' where not definition ? 'pathogen';
update refit.trials set definition = definition || '{"pathogen": "covid-19"}' where not definition ? 'pathogen';
