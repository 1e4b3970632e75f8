-- Brings what earlier releases stored into the one format that the code reads. The part that needs Node's time zones and
-- the making of ids follows in src/store/old-formats.ts.

-- Some keys of a step's state were stored under other names than they had in memory. `mark` is how a quote is written.
create function refit.with_new_keys(state text, mark text) returns text language plpgsql immutable as $$
declare
  names text[];
begin
  foreach names slice 1 in array array[
    ['prospects', 'panelForecasts'], ['spreads', 'meanErrors'], ['track', 'windowFit'],
    ['steadiness', 'smoothingWeight'], ['pace', 'priorScale'], ['misfit', 'residual']
  ] loop
    state := replace(state, mark || names[1] || mark || ':', mark || names[2] || mark || ':');
  end loop;
  return state;
end
$$;
update refit.steps set state = refit.with_new_keys(state::text, '"')::jsonb where name in ('tracking', 'nowcast');
update refit.packed_runs set steps = refit.with_new_keys(steps::text, '\"')::json;
drop function refit.with_new_keys;
