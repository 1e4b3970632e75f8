-- The points of a run's cleaned series that are not simply as reported. Only a region's latest run, and any in flight, has a row.
create table refit.cleanings (
  run_id bigint primary key references refit.runs on delete cascade,
  region_id text not null,
  points json not null
);
create index on refit.cleanings (region_id);

alter table refit.scores add column period text not null default 'week';
