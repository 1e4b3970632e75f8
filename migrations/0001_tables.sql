-- Up Migration

-- The tables are private. The views in the public schema are the interface.
create schema refit;

create table refit.regions (
  id text primary key,
  definition jsonb not null,
  updated_at timestamptz not null default now()
);

-- One row for each address, however many regions read it. Placeholders for secrets are stored unfilled.
create table refit.feeds (
  id text primary key,
  address jsonb not null,
  etag text,
  last_modified text,
  snapshot text,
  -- Why the last attempt to fetch or ingest it failed; null after a success.
  failure jsonb
);

create table refit.region_feeds (
  region_id text not null references refit.regions on delete cascade,
  role text not null check (role in ('data', 'deaths', 'isolation')),
  feed_id text not null references refit.feeds,
  -- A hash of every setting that decides what is read from the feed for this region.
  reading_key text not null,
  primary key (region_id, role)
);
create index on refit.region_feeds (feed_id, region_id);

-- Raw bytes by SHA-256, in gzipped chunks.
create table refit.snapshots (
  hash text primary key,
  bytes bigint not null,
  seen_at timestamptz not null default now()
);

create table refit.snapshot_chunks (
  hash text not null references refit.snapshots on delete cascade,
  position integer not null,
  data bytea not null,
  primary key (hash, position)
);
alter table refit.snapshot_chunks alter column data set storage external;

-- One snapshot as read for one region.
create table refit.releases (
  id bigint generated always as identity primary key,
  region_id text not null references refit.regions on delete cascade,
  role text not null,
  reading_key text not null,
  snapshot text not null,
  known_at timestamptz not null,
  status text not null check (status in ('accepted', 'quarantined')),
  cause text,
  last_date date,
  warnings jsonb not null default '[]'
);
create index on refit.releases (region_id, role, id desc);

-- The change log of observations: what each release added, restated or, with a null value, withdrew.
create table refit.changes (
  region_id text not null,
  series text not null,
  release_id bigint not null references refit.releases on delete cascade,
  -- Days since 1970-01-01, and for each its value and the number of days that it covers.
  days integer[] not null,
  counts double precision[] not null,
  spans integer[] not null,
  primary key (region_id, series, release_id)
);
create index on refit.changes (release_id);

create table refit.runs (
  id bigint generated always as identity primary key,
  region_id text not null references refit.regions on delete cascade,
  workflow_id text not null,
  workflow_run_id text not null unique,
  status text not null check (status in ('running', 'published', 'unchanged', 'superseded', 'failed')),
  -- The date asked for, and the last day of data up to it.
  cut_off date,
  as_of date,
  forced boolean not null default false,
  quiet boolean not null default false,
  hindsight boolean not null default false,
  -- What the run is a function of: settings, the release of each series, and the version. Then their hash.
  definition jsonb,
  releases jsonb,
  version text not null,
  fingerprint text,
  method text,
  -- About the feeds on the day of the run, and about the data that were fitted.
  notices jsonb not null default '[]',
  warnings jsonb not null default '[]',
  overflows jsonb not null default '[]',
  error text,
  started_at timestamptz not null default now(),
  finished_at timestamptz
);
create unique index runs_published on refit.runs (region_id, as_of desc) where status = 'published';
create index on refit.runs (region_id, quiet, id desc);
create index on refit.runs (started_at) where status = 'running';

-- What each activity of a run found: reports for people, and state for the later activities.
create table refit.steps (
  run_id bigint not null references refit.runs on delete cascade,
  name text not null,
  position integer not null,
  reports jsonb not null,
  state jsonb,
  primary key (run_id, name)
);

create table refit.bands (
  run_id bigint not null references refit.runs on delete cascade,
  target text not null,
  period text not null check (period in ('day', 'week')),
  first_date date not null,
  -- [horizon][level]
  quantiles double precision[] not null,
  primary key (run_id, target, period)
);

create table refit.scores (
  run_id bigint not null references refit.runs on delete cascade,
  target text not null,
  horizon integer not null,
  date date not null,
  observed double precision not null,
  median double precision not null,
  wis double precision not null,
  wis_log double precision not null,
  bias double precision not null,
  covered_50 boolean not null,
  covered_95 boolean not null,
  primary key (run_id, target, horizon)
);

create table refit.flags (
  id bigint generated always as identity primary key,
  region_id text not null references refit.regions on delete cascade,
  kind text not null,
  direction text not null check (direction in ('up', 'down')),
  flagged_on date not null,
  onset date not null,
  size double precision not null,
  evidence double precision not null,
  explanation text not null,
  withdrawn_on date
);
create index on refit.flags (region_id, flagged_on);

-- The outbox. A row is written in the transaction that makes it true.
create table refit.alerts (
  id text primary key,
  region_id text not null references refit.regions on delete cascade,
  kind text not null,
  text text not null,
  status text not null check (status in ('pending', 'delivered', 'undeliverable', 'no_webhook')),
  error text,
  created_at timestamptz not null default now()
);
create index on refit.alerts (region_id) where status = 'pending';

-- What Temporal must be doing. Start-up reconciles it with these two tables.
create table refit.schedules (
  -- A region's id, or * for all regions.
  id text primary key,
  at text not null,
  every_seconds integer,
  time_zone text not null,
  as_of date,
  concurrency integer,
  paused boolean not null default false,
  created_at timestamptz not null default now(),
  fired_at timestamptz
);

create table refit.requests (
  workflow_id text primary key,
  workflow_type text not null,
  input jsonb not null,
  requested_at timestamptz not null default now()
);
