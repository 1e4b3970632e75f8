-- From here on a migration holds only tables and data. The views, and the functions that they call, are in views/.

-- Which of them are epirefit's, with a hash of each one's text and the release that applied it. A role that reads only the
-- views can read this too, and so tell whether they are current.
create table public.epirefit_views (
  kind text not null,
  name text primary key,
  hash text,
  version text
);

insert into public.epirefit_views (kind, name)
select 'view', unnest(array[
  'public.alerts', 'public.curves', 'public.data_warnings', 'public.feed_releases', 'public.forecast_scores',
  'public.forecasts', 'public.latest_changes', 'public.latest_curves', 'public.latest_forecasts',
  'public.latest_member_forecasts', 'public.latest_members', 'public.latest_nowcasts', 'public.latest_outbreaks',
  'public.latest_outlooks', 'public.latest_overflows', 'public.latest_parameters', 'public.latest_rt_estimates',
  'public.latest_scenarios', 'public.latest_seasons', 'public.latest_signals', 'public.member_scores',
  'public.nowcasts', 'public.observation_versions', 'public.observations', 'public.outlook_scores', 'public.outlooks',
  'public.parameters', 'public.regime_changes', 'public.region_groups', 'public.region_status', 'public.rt_estimates',
  'public.runs', 'public.scorecards', 'public.seasons', 'public.signals', 'refit.all_steps', 'refit.curve_days',
  'refit.estimates', 'refit.last_attempts', 'refit.latest_runs', 'refit.nowcast_values', 'refit.outlook_values',
  'refit.published_bands', 'refit.quantiles', 'refit.quarantines', 'refit.rival_scores', 'refit.rt_days',
  'refit.scheduled_regions', 'refit.standing_scores', 'refit.watched_feeds'
])
union all
select 'function', unnest(array[
  'refit.level_of(i bigint)', 'refit.listed_bands(bands json)', 'refit.listed_steps(steps json)',
  'refit.unpacked(cell json, numbers bytea)'
]);
