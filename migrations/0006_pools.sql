-- Up Migration

-- What was learnt from all the places of a feed's snapshot together. Every run that reads the snapshot uses this one.
create table refit.pools (
  key text primary key,
  feed_id text not null references refit.feeds on delete cascade,
  pooled json not null,
  created_at timestamptz not null default now()
);
