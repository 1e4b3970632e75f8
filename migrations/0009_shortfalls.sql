-- Up Migration

-- For each series, the counts that a release itself shows not to be whole: their day, the share that they hold, and why.
alter table refit.releases add column shortfalls jsonb not null default '{}';
