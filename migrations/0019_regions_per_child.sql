-- How many regions each child workflow of a schedule's batch refits. Null is one.
alter table refit.schedules add column regions_per_child integer;
